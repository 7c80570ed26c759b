// Invariant: the edits, applied to the stored version, give a document that is written as the new tree is, byte for byte.
// So they carry each node's spelling, and nothing mends namespaces or defaults afterwards: the new tree was parsed with them.

using ActorXml.Core.Documents;
using ActorXml.Core.Editing;

namespace ActorXml.Core.Comparing;

/// <summary>Finds the edits that lead from a stored version to a new tree. A node that has moved is deleted and inserted.</summary>
internal sealed class Difference
{
    private readonly DocumentReader _reader;
    private readonly TreeMatch _match;
    private readonly Queue<Pair> _pending = new();

    /// <param name="stored">The version.</param>
    /// <param name="old">Its nodes.</param>
    /// <param name="fresh">What it is to become.</param>
    /// <param name="cancellation">Ends it.</param>
    public Difference(DocumentVersion stored, PackedTree old, PackedTree fresh, CancellationToken cancellation)
    {
        _reader = new(stored);
        _match = new(old, fresh, findsMoves: false, cancellation);
        if (!old.Format.Serves(fresh.Format))
            Edits.Add(new FormatEdit(fresh.Format));
        _pending.Enqueue(new(old.Document, fresh.Document, _reader.Document));
        while (_pending.TryDequeue(out var next))
        {
            cancellation.ThrowIfCancellationRequested();
            if (!next.Old.IsSameAs(next.New))
                Compare(next);
        }
    }

    public List<Edit> Edits { get; } = [];

    /// <summary>For each element that holds an edit or is the target of one, the label of the key that it is known by.</summary>
    public List<Label> Keys { get; } = [];

    /// <summary>The keys of the new elements, each with the label of its element's parent.</summary>
    public List<(Label Parent, ElementKey Key)> NewKeys { get; } = [];

    private static List<LabelledNode> Labelled(TreeNode top, Label label)
    {
        List<LabelledNode> nodes = [];
        List<(Label Label, int Attributes, int Children)> open = [];
        for (var reader = top.Read(); reader.Read();)
        {
            open.RemoveRange(reader.Depth, open.Count - reader.Depth);
            if (open is [.., var (parent, attributes, children)])
            {
                label = reader.Kind.IsInTag() ? parent.Reserved.Child(attributes++) : parent.Child(children++);
                open[^1] = (parent, attributes, children);
            }

            open.Add((label, 0, 0));
            nodes.Add(new(label, new(reader.Kind, reader.Name, System.Text.Encoding.UTF8.GetString(reader.Utf8Value), reader.Spelling.IsEmpty ? null : reader.Spelling.ToArray())));
        }

        return nodes;
    }

    /// <summary>Pairs the texts at either end of a gap between other nodes: those that are the same, and then any.</summary>
    private static IEnumerable<(int Left, int Right)> TextsIn(TreeNode[] olds, Range left, TreeNode[] news, Range right)
    {
        var (old, oldEnd, fresh, freshEnd) = (left.Start.Value, left.End.Value, right.Start.Value, right.End.Value);
        foreach (bool onlySame in (bool[])[true, false])
        {
            bool Go(TreeNode one, TreeNode other) => one.IsText && (one.IsSameAs(other) || (!onlySame && one.Kind == NodeKind.Text && other.Kind == NodeKind.Text));
            if (old < oldEnd && fresh < freshEnd && Go(olds[oldEnd - 1], news[freshEnd - 1]))
                yield return (--oldEnd, --freshEnd);
            if (old < oldEnd && fresh < freshEnd && Go(olds[old], news[fresh]))
                yield return (old++, fresh++);
        }
    }

    private void Compare(Pair pair)
    {
        var (old, fresh, place) = pair;
        if (!old.Kind.HasChildren())
        {
            Edits.Add(new SetValueEdit(place.Label, fresh.Value, fresh.Data.Spelling));
            return;
        }

        var children = _reader.Children(place.Label);
        if (old.Kind == NodeKind.Element)
            CompareTags(pair, children);
        CompareLists(old.Children, fresh.Children, KeptChildren(old, fresh), place.Label, children);

        // A stored spelling may have steps that count only while its element is empty.
        if (old.Kind == NodeKind.Element && !fresh.Spelling.SequenceEqual(fresh.Children.Length == 0 ? place.Spelling : old.Spelling))
            Edits.Add(new RespellEdit(place.Label, fresh.Data.Spelling));
    }

    private void CompareTags(Pair pair, List<Place> children)
    {
        var (old, fresh, place) = pair;
        var tag = _reader.Tag(place.Label);
        if (ElementKey.NamedOf(old)?.Field is { } key)
            Keys.Add((key.Kind.IsInTag() ? tag : children)[key.Index].Label);
        if (old.Name != fresh.Name)
            Edits.Add(new RenameEdit(place.Label, fresh.Name));
        var kept = Alignment.Of(Array.ConvertAll(old.Tag, node => node.NodeName.Id), Array.ConvertAll(fresh.Tag, node => node.NodeName.Id));
        CompareLists(old.Tag, fresh.Tag, kept, place.Label.Reserved, tag);
    }

    /// <summary>Of siblings that have changed places, the larger stay.</summary>
    private List<(int Left, int Right)> KeptChildren(TreeNode old, TreeNode fresh)
    {
        var paired =
            from child in fresh.Children
            let partner = child.IsText ? null : _match.PartnerOf(child)
            where partner is not null && _match.CertaintyOf(partner) != Certainty.Guess
            select (Left: partner.Index, Right: child.Index);
        bool IsRoot(int index) => old.Kind == NodeKind.Document && old.Children[index].Kind == NodeKind.Element;
        var nodes = Alignment.Rising([.. paired], pair => pair.Left, pair => IsRoot(pair.Left) ? int.MaxValue : old.Children[pair.Left].Size);
        var texts = Alignment.Gaps(nodes, old.Children.Length, fresh.Children.Length).SelectMany(gap => TextsIn(old.Children, gap.Left, fresh.Children, gap.Right));
        return [.. nodes.Concat(texts).Order()];
    }

    /// <param name="olds">The attributes or the children.</param>
    /// <param name="news">What they are to become.</param>
    /// <param name="kept">Which of the old stays as which of the new.</param>
    /// <param name="level">The label that theirs begin with.</param>
    /// <param name="places">The old as they are stored.</param>
    private void CompareLists(TreeNode[] olds, TreeNode[] news, List<(int Left, int Right)> kept, Label level, List<Place> places)
    {
        foreach (var (left, right) in kept.Where(pair => !olds[pair.Left].IsSameAs(news[pair.Right])))
            _pending.Enqueue(new(olds[left], news[right], places[left]));

        var keys = new SiblingKeys(olds.FirstOrDefault()?.Parent);
        foreach (var (left, right) in Alignment.Gaps(kept, olds.Length, news.Length))
        {
            // The new nodes get labels after those that go, so that no label names two nodes.
            int end = left.End.Value;
            Label? low = end > 0 ? places[end - 1].Label : null, high = end < places.Count ? places[end].Label : null;
            foreach (var added in news[right])
            {
                low = LabelAllocator.Between(level, low, high);
                Edits.Add(new InsertEdit(Labelled(added, low.Value)));
                if (keys.Of(added) is { } key)
                    NewKeys.Add((level, key));
            }

            // The element's spelling is settled by an edit of its own.
            Edits.AddRange(places[left].Select(place => new DeleteEdit(place.Label, Reverts: true)));
        }
    }

    private readonly record struct Pair(TreeNode Old, TreeNode New, Place Place);
}
