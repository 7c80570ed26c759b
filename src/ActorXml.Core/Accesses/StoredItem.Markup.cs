using ActorXml.Core.Documents;
using ActorXml.Core.Schema;

namespace ActorXml.Core.Accesses;

/// <summary>What edits and checks ask of a node beyond the data model: trivia, declarations, spelling, and what the DTD makes of it.</summary>
internal sealed partial class StoredItem
{
    /// <summary>It follows from the label, so it never changes.</summary>
    public int Depth => Path.Depth;

    /// <summary>A leaf's name, value and spelling.</summary>
    public NodeData Data
    {
        get
        {
            NoteName();
            NoteText();
            return UpToDate.Place.Data;
        }
    }

    /// <summary>This node with its text, and that of its descendants, in its records. See <see cref="UnwrittenTexts"/>.</summary>
    public StoredItem UpToDate =>
        !Tree.Version.Unwritten.IsEmpty && Tree.WithTextsWritten(Label) is var tree && tree != Tree ? new(tree, tree.Reader.Find(Label)!.Value, _nameNoted) : this;

    /// <summary>The DTD groups of this node's children, if they have any.</summary>
    public ChildGroups? GroupsOfChildren => GroupsBelow(Label, Path);

    public ChildGroups? GroupsOfSiblings => GroupsBelow(Label.Parent, Path.Parent!);

    /// <summary>The name, for someone to whom it matters only as far as it lies in some DTD groups. See <see cref="Access.Groups"/>.</summary>
    public QName NameAmong(long groups)
    {
        Tree.Log?.Read(new Access(AccessKind.ReadName, Label) { Groups = groups, Path = groups == 0 ? Path : null });
        return Path.Name;
    }

    /// <summary>The children, trivia included.</summary>
    public List<StoredItem> Children()
    {
        Tree.Log?.Read(AccessKind.ReadChildren, Label, Path);
        return ItemsOf(Tree.Reader.Children(Label));
    }

    /// <summary>The only child, if that is text.</summary>
    public StoredItem? SoleText()
    {
        Tree.Log?.Read(AccessKind.ReadChildren, Label, Path);
        return Tree.Reader.HasSimpleContent(Label, out var text) && text is { } only ? new(Tree, only, nameNoted: true) : null;
    }

    /// <summary>The attributes and namespace declarations.</summary>
    public List<StoredItem> Tag()
    {
        Tree.Log?.Read(AccessKind.ReadAttributes, Label, Path);
        return ItemsOf(Tree.Reader.Tag(Label));
    }

    /// <summary>This element's own namespace declarations.</summary>
    public List<StoredItem> Declarations()
    {
        Tree.Log?.ReadMarkup(AccessKind.ReadName, Label, Path);
        return ItemsOf(Tree.Reader.Declarations(Label, Path));
    }

    /// <summary>How many children with a name have an attribute or a child with a value, or may have, up to two. It reads that value alone.</summary>
    public int CountChildrenWith(QName name, NodeKind fieldKind, QName field, string value)
    {
        List<Node> found = [];
        var pattern = new PathPattern([new(new(NodeKind.Element, name.Uri, name.Local))], [new(new(fieldKind, field.Uri, field.Local))]);
        if (TextRange.BoundOf(value) is { } bound)
            new NodeSearch(this, pattern).Find(TextRange.EqualTo(bound), found, limit: 2, inOrder: false);
        return found.Count;
    }

    private List<StoredItem> ItemsOf(List<Place> places) => places.ConvertAll(place => new StoredItem(Tree, place, nameNoted: true));

    private ChildGroups? GroupsBelow(Label parent, PathClass path)
    {
        if (!Tree.Version.HasGroups || parent.IsDocument)
            return null;
        Tree.Log?.Read(AccessKind.ReadName, parent, path);
        return Tree.Version.GroupsOf(path);
    }
}
