// The paper's four levels: an author's Root has Steps, a step has reads and one update, and an update has one NodeAction for
// each node that it changes. Reads live on only as dependencies. Each level is active, then completed, and then committed
// or aborted; an active step is an ActiveStep, and a Step has completed.

using ActorXml.Core.Editing;

namespace ActorXml.Core.Protocols;

/// <summary>An edit that restores what a step overwrote, tied to the node rather than to the label that it had then.</summary>
/// <param name="Node">The edit's target.</param>
/// <param name="Edit">The edit, with the labels of that time.</param>
/// <param name="StandIn">For a move, what holds the old place.</param>
internal readonly record struct Restoration(TrackedNode Node, Edit Edit, TrackedNode? StandIn = null);

internal sealed class Step(long id, Root root)
{
    public long Id { get; } = id;

    public Root Root { get; } = root;

    public List<NodeAction> Actions { get; } = [];

    public List<Restoration> Restorations { get; } = [];

    /// <summary>The other authors' roots whose actions it depends on, once for each action.</summary>
    public List<Root> Needs { get; } = [];

    public bool IsOpen { get; set; } = true;
}
