namespace ActorXml.Core.Query;

/// <summary>Predicates that count positions among siblings, on the nodes of a search.</summary>
internal sealed class SiblingFilter(IndexSearch search, Predicates positional) : Expr(search.Offset, search.Needs | positional.Needs, Yields.Nodes)
{
    private readonly SiblingFilterStep _step = new(search.Offset, positional);

    public IndexSearch Search => search;

    public override Sequence Evaluate(Run run, in Focus focus) => Select(run, focus, Demand.All);

    public override bool Exists(Run run, in Focus focus) => !Select(run, focus, Demand.Any).IsEmpty;

    private Sequence Select(Run run, in Focus focus, Demand demand)
    {
        int? first = positional.InputNeeded(run, int.MaxValue) is ( > 0 and < int.MaxValue and var needed, true) ? needed : null;
        Sequence nodes;
        try
        {
            nodes = first is { } few && search.FindsSiblings(run, focus) ? search.Take(run, focus, few)
                : positional.InputNeededFromEnd(run) is { } last && search.FindsSiblings(run, focus) ? search.TakeLast(run, focus, last)
                : search.Evaluate(run, focus);
        }
        catch (QueryException error) when (error.Code != ErrorCodes.Limit)
        {
            // A scan might have stopped before the node on which a condition has failed.
            return new SiblingFilterStep(Offset, new([.. search.Selection.Conditions, .. positional.Conditions])).Apply(run, search.Unfiltered(run, focus), demand);
        }

        return nodes.IsEmpty ? nodes : _step.Apply(run, nodes, demand);
    }
}
