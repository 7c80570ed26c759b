namespace ActorXml.Core.Documents;

/// <summary>
/// A node as queries see it. A stored node notes each thing that is asked of it, and those notes become the
/// transaction's locks, so ask for no more than the answer needs. Two objects may stand for one node: use Equals.
/// </summary>
internal abstract class Node
{
    public abstract NodeKind Kind { get; }

    public abstract QName Name { get; }

    /// <summary>For an element or a document, the text of all its descendants.</summary>
    public abstract string StringValue { get; }

    public abstract Node? Parent { get; }

    /// <summary>The top of this node's tree.</summary>
    public abstract Node Root { get; }

    /// <summary>
    /// Appends the first <paramref name="limit"/> matching nodes of an axis, in the axis's direction. The namespace axis
    /// is not served here: its nodes are made from <see cref="NamespacesInScope"/>.
    /// </summary>
    public abstract void Select(Axis axis, NodeTest test, List<Node> found, int limit = int.MaxValue);

    /// <summary>Appends all the matching nodes of an axis that pass a filter. A tree may ask the filter as it goes, and never hold the others.</summary>
    public virtual void Select(Axis axis, NodeTest test, Predicate<Node> filter, List<Node> found)
    {
        int start = found.Count, kept = start;
        Select(axis, test, found);
        for (int i = start; i < found.Count; i++)
        {
            if (filter(found[i]))
                found[kept++] = found[i];
        }

        found.RemoveRange(kept, found.Count - kept);
    }

    /// <summary>
    /// Appends the next part of a downward axis, and reads as much as to take all of it would. Gives the node after which the
    /// next part starts, or null if this was the last. A tree may give everything in one part.
    /// </summary>
    public virtual Node? SelectPart(Axis axis, NodeTest test, List<Node> found, Node? after)
    {
        Select(axis, test, found);
        return null;
    }

    /// <summary>How many nodes of an axis match, if the tree can tell without a walk and a walk would be long.</summary>
    public virtual int? CountQuickly(Axis axis, NodeTest test) => null;

    /// <summary>Like <see cref="Select(Axis, NodeTest, List{Node}, int)"/>, but jumps over the first nodes. False if the tree cannot, or if they are few.</summary>
    public virtual bool TrySelectAfter(Axis axis, NodeTest test, int skipped, List<Node> found, int limit) => false;

    /// <summary>Appends the last few matching nodes of an axis, in the axis's direction. A tree may start from the end.</summary>
    public virtual void SelectLast(Axis axis, NodeTest test, List<Node> found, int count)
    {
        int start = found.Count;
        Select(axis, test, found);
        found.RemoveRange(start, Math.Max(0, found.Count - start - count));
    }

    /// <summary>Appends the next part of the matching attributes of this node and its descendants, in the manner of <see cref="SelectPart"/>.</summary>
    public virtual Node? SelectAttributesBelow(NodeTest test, List<Node> found, Node? after)
    {
        List<Node> elements = [];
        Select(Axis.DescendantOrSelf, new(NodeKind.Element), elements);
        elements.ForEach(element => element.Select(Axis.Attribute, test, found));
        return null;
    }

    /// <summary>Whether a later node of the same tree may lie below this one.</summary>
    public virtual bool MayContain(Node later) => Kind.HasChildren();

    /// <summary>About how many bytes it takes to keep this object beside another, without a tree that a query has made.</summary>
    public virtual int FootprintAfter(Node? previous) => 0;

    /// <summary>A tree may answer at the first difference, without making the string.</summary>
    public virtual bool HasStringValue(string text) => StringValue == text;

    /// <summary>The first element of this node's document that has the ID.</summary>
    public abstract Node? ElementById(string id);

    /// <summary>Prefix to URI, with the empty prefix for a default namespace and without <c>xml</c>.</summary>
    public abstract IReadOnlyDictionary<string, string> NamespacesInScope();

    /// <summary>Streams this node and everything below it. Declarations that it inherits are not repeated.</summary>
    public abstract INodeStream Read();

    /// <summary>Orders trees among each other: equal for the nodes of one tree, and stable during a query.</summary>
    public abstract long TreeOrder { get; }

    /// <summary>Document order against a node of the same tree and class.</summary>
    public abstract int CompareInTree(Node other);

    /// <summary>Changes this node's tree, or null if it cannot be changed.</summary>
    public virtual INodeEditor? Editor => null;
}
