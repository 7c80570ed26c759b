using ActorXml.Core.Documents;

namespace ActorXml.Core.Query;

/// <summary>Asks predicates of items that come one by one, and counts their positions. None of the predicates may ask for <c>last()</c>.</summary>
internal sealed class Sieve(Run run, Predicates predicates)
{
    // How many items have reached each predicate, and the last position that it can keep. Null if no position matters.
    private readonly (int Reached, int Bound)[]? _counts = predicates.ArePositional ? [.. predicates.Conditions.Select((_, i) => (0, predicates.Bound(run, i)))] : null;

    /// <summary>Whether no later item can pass.</summary>
    public bool IsClosed { get; private set; }

    /// <summary>Removes the nodes that fail, from a position on.</summary>
    public void Sift(List<Node> nodes, int start)
    {
        int kept = start;
        for (int i = start; i < nodes.Count; i++)
        {
            if (Passes(Item.Of(nodes[i])))
                nodes[kept++] = nodes[i];
        }

        nodes.RemoveRange(kept, nodes.Count - kept);
    }

    /// <summary>Hands on the items that pass. False if no more are wanted, or none can pass.</summary>
    public bool Sift(in Sequence part, PartReceiver next, out bool wasStopped)
    {
        wasStopped = false;
        for (int i = 0; i < part.Count && !IsClosed && !wasStopped; i++)
            wasStopped = Passes(part[i]) && !next(part[i]);
        return !IsClosed && !wasStopped;
    }

    public bool Passes(Item item)
    {
        if (_counts is null)
            return predicates.Keep(run, item);

        run.Poll();
        long mark = run.Budget.Loose;
        bool passes = !IsClosed;
        for (int i = 0; i < _counts.Length && passes; i++)
        {
            int position = ++_counts[i].Reached;
            IsClosed |= position >= _counts[i].Bound;
            passes = Predicates.Keeps(run, predicates.Conditions[i], new Focus(item, position, position));
        }

        run.Budget.ReleaseTo(mark);
        return passes;
    }
}
