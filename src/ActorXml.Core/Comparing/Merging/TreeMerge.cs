using System.Text;
using ActorXml.Core.Documents;

namespace ActorXml.Core.Comparing;

/// <summary>One run of a merge, from the top down. A subtree that only one side has touched is copied from that side, bytes and all.</summary>
internal sealed class TreeMerge(MergeState merge, TreePacker output, CancellationToken cancellation)
{
    private static readonly QName Space = new("xml", "space", QName.XmlUri);

    private readonly Homes _homes = new(merge);
    private readonly Stack<OpenElement> _open = new();
    private readonly HashSet<TreeNode> _arrived = [];
    private readonly StringBuilder _text = new();

    public PackedTree Run(PackedTree old)
    {
        var document = merge.TrioOf(old.Document);
        var format = FormatMerge.Of(old.Format, document.Ours!.Tree.Format, document.Theirs!.Tree.Format, merge);
        _open.Push(new(new(ChildrenOf(document, keepsSpace: false)), [], KeepsSpace: false));
        while (_open.TryPeek(out var innermost))
        {
            if (!innermost.Rest.TryDequeue(out var piece))
                Close();
            else if (piece.Node is { } node)
                Add(node, innermost.KeepsSpace);
            else
                _text.Append(piece.Text);
        }

        if (merge.Conflicts.Count == 0)
            _homes.RequireMoved(_arrived);
        return output.Finish(format);
    }

    private void Add(Trio node, bool keepsSpace)
    {
        cancellation.ThrowIfCancellationRequested();
        EndText();
        _arrived.Add(node.Identity);
        if (WholeOf(node) is { } whole)
            output.Copy(whole);
        else if (node.Identity.Kind == NodeKind.Element)
            Open(WithoutDoubts(node), keepsSpace);
        else
            AddLeaf(node);
    }

    /// <summary>The subtree that is the result as it stands, if there is one.</summary>
    private TreeNode? WholeOf(Trio node)
    {
        var whole = node switch
        {
            { Base: null } => node.Identity,
            { Ours: { } ours, Theirs: { } theirs } when ours.IsSameAs(node.Base) => theirs,
            { Ours: { } ours, Theirs: { } theirs } when theirs.IsSameAs(node.Base) || theirs.IsSameAs(ours) => ours,
            _ => null,
        };
        bool HasReceived(TreeNode? side) => side is not null && _homes.HasReceived(side);
        return HasReceived(node.Ours) || HasReceived(node.Theirs) ? null : whole;
    }

    /// <summary>Where a side may have put another element in this one's place, the other side's changes must not end up in that.</summary>
    private Trio WithoutDoubts(Trio node)
    {
        if (node is not { Base: { } old, Ours: { } ours, Theirs: { } theirs } || !MergeState.Clash(old.Digest, ours.Digest, theirs.Digest))
            return node;
        if (merge[Side.Ours].CertaintyOf(old) == Certainty.Sure && merge[Side.Theirs].CertaintyOf(old) == Certainty.Sure)
            return node;
        merge.Conflict(node, "was replaced on one side and changed on the other");
        return merge.Prefer(node with { Theirs = null }, node with { Ours = null });
    }

    private void Open(Trio element, bool keepsSpace)
    {
        output.OpenElement(NameOf(element));
        keepsSpace |= element.Identity.Tag.Any(attribute => attribute.Name == Space && Spelling.IsDefaulted(attribute.Spelling) && attribute.Value == "preserve");
        foreach (var attribute in TagMerge.Of(element, merge))
        {
            output.AddLeaf(attribute.Kind, attribute.Name, attribute.Value, attribute.Spelling);
            keepsSpace = attribute.Name == Space ? attribute.Value == "preserve" : keepsSpace;
        }

        var spelling = element.Base is { } old ? MergeState.ChangedBytes(old.Spelling, element[Side.Ours]!.Spelling, element[Side.Theirs]!.Spelling) : element.Identity.Spelling;
        _open.Push(new(new(ChildrenOf(element, keepsSpace)), spelling.ToArray(), keepsSpace));
    }

    private QName NameOf(Trio element)
    {
        if (element.Base is not { } old)
            return element.Identity.Name;
        TreeNode ours = element[Side.Ours]!, theirs = element[Side.Theirs]!;
        if (!MergeState.Clash(old.NodeName.Written, ours.NodeName.Written, theirs.NodeName.Written))
            return (ours.HasNameOf(old) ? theirs : ours).Name;
        merge.Conflict(merge.Paths.Of(old), "was given two names", $"{old.Name}", $"{ours.Name}", $"{theirs.Name}");
        return merge.Prefer(ours, theirs).Name;
    }

    private List<Piece> ChildrenOf(Trio parent, bool keepsSpace)
    {
        TreeNode[] lists = [.. new[] { parent.Base, parent.Ours, parent.Theirs }.OfType<TreeNode>()];
        bool hasNodes = lists.Any(list => list.Children.Any(child => !child.IsText));
        return hasNodes && !keepsSpace && lists.All(Lines.Suit) ? new LineMerge(parent, merge, _homes).Run() : new MixedMerge(parent, merge, _homes).Run();
    }

    private void AddLeaf(Trio leaf)
    {
        var old = leaf.Base!;
        string merged = WordMerge.Of(MarkedText.Of(old), MarkedText.Of(leaf[Side.Ours]!), MarkedText.Of(leaf[Side.Theirs]!), merge, () => merge.Paths.Of(old));
        var (value, spelling) = MarkedText.Split(merged);
        output.AddLeaf(old.Kind, old.Name, value, spelling);
    }

    private void Close()
    {
        EndText();
        byte[] spelling = _open.Pop().Spelling;
        if (_open.Count > 0)
            output.CloseElement(spelling);
    }

    private void EndText()
    {
        if (_text.Length == 0)
            return;
        var (value, spelling) = MarkedText.Split(_text.ToString());
        output.AddLeaf(value.Length > 0 ? NodeKind.Text : NodeKind.Trivia, QName.None, value, spelling);
        _text.Clear();
    }

    private sealed record OpenElement(Queue<Piece> Rest, byte[] Spelling, bool KeepsSpace);
}
