using System.Diagnostics.CodeAnalysis;
using System.Runtime.InteropServices;
using System.Text;
using ActorXml.Core.Documents;

namespace ActorXml.Core.Accesses;

/// <summary>A stored node in an operation. Whoever makes one has noted that it exists; what is asked of it later is noted here.</summary>
internal sealed partial class StoredItem : Node
{
    /// <summary>The object and its label.</summary>
    private const int OwnBytes = 112;

    /// <summary>A longer page holds one long value, which many objects may stand for.</summary>
    private const int LongestCountedPage = 16 * 1024;

    private PathClass? _path;

    // A leaf node's record. For an element, if known, the page in which its subtree starts, from there on.
    private readonly ReadOnlyMemory<byte> _bytes;
    private bool _nameNoted;

    [Experimental(Unnoted.Read)]
    public StoredItem(StoredTree tree, in Place place, bool nameNoted, ReadOnlyMemory<byte> records = default) =>
        (Tree, Label, _path, _bytes, _nameNoted) = (tree, place.Label, place.Path, place.Kind.HasChildren() ? records : place.Record, nameNoted);

    /// <summary>An element from the element index. Its page is read only if something needs its path class.</summary>
    [Experimental(Unnoted.Read)]
    public StoredItem(StoredTree tree, Label element) => (Tree, Label, _nameNoted) = (tree, element, true);

    public StoredTree Tree { get; }

    public Label Label { get; }

    [Experimental(Unnoted.Read)]
    public PathClass Path => _path ??= Tree.Reader.Indexed(Label).Path;

    /// <summary>Carries no record for an element, so it cannot tell an element's spelling.</summary>
    [Experimental(Unnoted.Read)]
    public Place Place => new(Label, Path, Kind.HasChildren() ? default : _bytes);

    public override NodeKind Kind => _path?.Kind ?? NodeKind.Element;

    public override QName Name
    {
        get
        {
            NoteName();
            return Path.Name;
        }
    }

    public override string StringValue
    {
        get
        {
            NoteText();
            return UpToDate.StoredText;
        }
    }

    public override Node? Parent
    {
        get
        {
            if (Label.IsDocument)
                return null;
            var parent = Label.Parent;
            Tree.Log?.Read(AccessKind.ReadNode, parent, Path.Parent);
            return new StoredItem(Tree, new Place(parent, Path.Parent!, default), nameNoted: false);
        }
    }

    public override Node Root => Label.IsDocument ? this : Tree.Document;

    public override long TreeOrder => Tree.Order;

    public override INodeEditor? Editor => Tree.Editor;

    /// <summary>This notes nothing, so it may choose a plan but never an answer.</summary>
    public long RecordsOfDocument => Tree.Version.Nodes.Count;

    private string StoredText => Kind.HasChildren() ? Text.TryRead() ?? Tree.Reader.TextBelow(Label) : Place.Value;

    private TextRun Text => new(_bytes.Span, Label.Length, Tree.Version.Synopsis);

    private byte[]? KeptPage => MemoryMarshal.TryGetArray(_bytes, out var page) ? page.Array : null;

    private int PartLimit => Tree.Thresholds.PartOfAxis.Size + 1;

    public override bool HasStringValue(string text)
    {
        if (!Tree.Version.Unwritten.IsEmpty)
            return StringValue == text;
        NoteText();
        return (Kind.HasChildren() ? Text.TryEquals(text) : Ascii.IsValid(text) ? Ascii.Equals(Place.Utf8Value, text) : null) ?? StringValue == text;
    }

    public StoredItem? Follow(Edge edge)
    {
        bool down = edge is Edge.First or Edge.Last;
        bool possible = down ? Kind.HasChildren() : !Label.IsDocument && !Kind.IsInTag();
        if (!possible || Tree.Follow(Label, edge, list: down ? _path : _path?.Parent) is not { } reached)
            return null;
        Tree.Log?.Read(AccessKind.ReadNode, reached.Label, reached.Path);
        return reached;
    }

    /// <summary>Whether the subtree has no more than a few records. This notes nothing, so it may choose a plan but never an answer.</summary>
    public bool HasFewRecords()
    {
        var few = Tree.Thresholds.FewRecords;
        if (Tree.Reader.HasAtMost(Label, few.Size))
            return true;
        few.Crossed?.Invoke();
        return false;
    }

    /// <summary>Like <see cref="HasFewRecords"/>, only for choosing a plan.</summary>
    public long CountRecords() => Tree.Reader.CountRecords(Label);

    /// <summary>Helmer's first(t) and last(t): a jump where the DTD gives the name a group, and otherwise a walk from that end.</summary>
    public StoredItem? ChildNamed(QName name, bool first)
    {
        if (Tree.Version.GroupsOf(Path) is null)
            return WalkToChildNamed(name, first);

        Tree.Log?.Read(Access.Search(Facet.Name, name.Local, name.Uri, new(Axis.Child, Label)) with { Edge = first ? Edge.Next : Edge.Previous });
        if (Tree.Version.ChildNamed(Label, name, first) is not { } hit)
            return null;
        Tree.Log?.Read(AccessKind.ReadName, hit);
        return new(Tree, hit);
    }

    public bool Matches(NodeTest test) => test.Local is null && test.Uri is null ? test.Kind is null || test.Kind == Kind : test.Matches(Kind, Name);

    public override void Select(Axis axis, NodeTest test, List<Node> found, int limit = int.MaxValue)
    {
        if (limit > 0)
            new AxisScan(this, test, found, limit).Run(axis);
    }

    public override void Select(Axis axis, NodeTest test, Predicate<Node> filter, List<Node> found)
    {
        if (axis == Axis.Descendant && Kind.HasChildren())
            new AxisScan(this, test, found, int.MaxValue).FilterDescendants(filter);
        else
            base.Select(axis, test, filter, found);
    }

    public override Node? SelectPart(Axis axis, NodeTest test, List<Node> found, Node? after)
    {
        int start = found.Count;
        new AxisScan(this, test, found, PartLimit) { IsPart = true, After = (after as StoredItem)?.Label }.Run(axis);
        return EndOfPart(found, start);
    }

    public override void SelectLast(Axis axis, NodeTest test, List<Node> found, int count)
    {
        bool hasAxis = axis is Axis.FollowingSibling or Axis.PrecedingSibling || Kind.HasChildren();
        if (!hasAxis || !new AxisScan(this, test, found, count).TryRunFromEnd(axis))
            base.SelectLast(axis, test, found, count);
    }

    public override Node? SelectAttributesBelow(NodeTest test, List<Node> found, Node? after)
    {
        if (!Kind.HasChildren())
            return null;
        if (test.Local is null || Tree.Log is { NotesHits: true })
            Tree.Log?.Read(AccessKind.ReadSubtree, Label);
        else
            Tree.Log?.Read(Access.Search(Facet.AttributeValue, test.Local, test.Uri, new(Axis.Descendant, Label)) with { Values = ValueRange.Presence });
        int start = found.Count;
        var scan = new AxisScan(this, test, found, PartLimit);
        Tree.Reader.ScanTagsBelow(Label, test, ref scan, (after as StoredItem)?.Label);
        return EndOfPart(found, start);
    }

    public override bool MayContain(Node later) => later is not StoredItem stored || Label.Contains(stored.Label);

    public override int FootprintAfter(Node? previous) =>
        OwnBytes + (KeptPage is { } page && page != (previous as StoredItem)?.KeptPage ? Math.Min(page.Length, LongestCountedPage) : 0);

    public override Node? ElementById(string id)
    {
        if (TextRange.BoundOf(id) is not { } value)
            return null;

        List<Node> attributes = [];
        foreach (var test in Tree.Version.IdAttributes)
        {
            var anywhere = new PathPattern([new(test, IsDeep: true)], []);
            new NodeSearch(Tree.Document, anywhere).Find(TextRange.EqualTo(value), attributes);
        }

        return attributes.Where(attribute => Tree.Version.IsId(attribute.Parent!.Name, attribute.Name)).MinBy(attribute => ((StoredItem)attribute).Label)?.Parent;
    }

    public override IReadOnlyDictionary<string, string> NamespacesInScope()
    {
        if (!Label.IsDocument)
            Tree.Log?.ReadMarkup(AccessKind.ReadName, Label, Path);
        return Tree.Reader.NamespacesInScope(Label, Path);
    }

    public override INodeStream Read() => Walk();

    public NodeWalker Walk()
    {
        Tree.Log?.ReadMarkup(AccessKind.ReadSubtree, Label, Path);
        return new NodeWalker(Tree.WithTextsWritten(Label).Version, Label, Path);
    }

    public override int CompareInTree(Node other) => Label.CompareTo(((StoredItem)other).Label);

    public override bool Equals(object? obj) => obj is StoredItem other && Label == other.Label && TreeOrder == other.TreeOrder;

    public override int GetHashCode() => Label.GetHashCode();

    public void NoteName()
    {
        if (!_nameNoted && Kind is NodeKind.Element or NodeKind.Attribute or NodeKind.ProcessingInstruction)
            Tree.Log?.Read(AccessKind.ReadName, Label, Path);
        _nameNoted = true;
    }

    private Node? EndOfPart(List<Node> found, int start) => Tree.Thresholds.PartOfAxis.IsCrossedBy(found.Count - start) ? found[^1] : null;

    private void NoteText()
    {
        if (Tree.Log is not { } log)
            return;
        if (!Kind.HasChildren())
            log.Read(AccessKind.ReadValue, Label, Path);
        else if (Path.Kind == NodeKind.Element && Tree.Reader.HasSimpleContent(Label, out var text))
            log.ReadSimpleContent(Label, Path, text);
        else
            log.Read(AccessKind.ReadSubtree, Label, Path);
    }
}
