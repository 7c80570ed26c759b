using ActorXml.Core.Documents;

namespace ActorXml.Core.Query;

/// <summary>
/// Finds the elements of a path that have an attribute value through the value index, so that only that value is locked.
/// The path is one descendant step, or child steps from a document node, which each hit is checked against upwards.
/// </summary>
internal sealed class AttributeLookup(PathExpr path, QName attribute, Expr probe, bool takesSingles, bool probesInPredicate, int flagSlot, Narrowing? otherwise)
    : Narrowing(path, probe, probesInPredicate, flagSlot)
{
    private readonly AxisStep[] _steps = [.. path.Steps.Cast<AxisStep>()];

    private bool IsChildRun => _steps[0].Axis == Axis.Child;

    public override Sequence Candidates(Run run, in Focus focus, out bool areExact)
    {
        var starts = path.Start.Evaluate(run, focus);
        areExact = true;
        if (starts.IsEmpty)
            return starts;

        if (CanStartFrom(starts) && Probe(run, focus, starts) is { } values && AreText(values))
        {
            var found = run.NewList();
            if (TryFind(run, starts, values, found))
                return run.Finish(found, IsChildRun ? NodeOrder.Disjoint : NodeOrder.Sorted);
        }

        areExact = false;
        return otherwise is null ? path.Follow(run, starts, Demand.All) : otherwise.Candidates(run, focus, out areExact);
    }

    private bool CanStartFrom(in Sequence starts)
    {
        foreach (var start in starts)
        {
            if (start.AsNode is not { } node || (IsChildRun && node.Kind != NodeKind.Document))
                return false;
        }

        return true;
    }

    /// <summary>A number or a boolean compares by its value, which many spellings have.</summary>
    private bool AreText(in Sequence values)
    {
        foreach (var value in values)
        {
            if (!value.IsText && !value.IsNode)
                return false;
        }

        return !takesSingles || values.Count <= 1;
    }

    private bool TryFind(Run run, in Sequence starts, in Sequence values, List<Node> found)
    {
        foreach (var start in starts)
        {
            foreach (var value in values)
            {
                run.Poll();
                if (!start.AsNode!.TrySelectByAttribute(attribute, value.StringValue, found))
                    return false;
            }
        }

        int kept = 0;
        for (int i = 0; i < found.Count; i++)
        {
            if (IsOnPath(found[i]))
                found[kept++] = found[i];
        }

        found.RemoveRange(kept, found.Count - kept);
        if (starts.Count > 1 || values.Count > 1)
            DocumentOrder.Sort(found);
        return true;
    }

    private bool IsOnPath(Node node)
    {
        for (int i = _steps.Length - 1; i >= 0; i--)
        {
            var test = _steps[i].Test;
            if (node.Kind != NodeKind.Element || !test.Matches(NodeKind.Element, test is { Local: null, Uri: null } ? QName.None : node.Name))
                return false;
            if (!IsChildRun)
                return true;
            node = node.Parent!;
        }

        return node.Kind == NodeKind.Document;
    }
}
