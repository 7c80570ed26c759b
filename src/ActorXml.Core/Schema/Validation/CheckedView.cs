using ActorXml.Core.Accesses;
using ActorXml.Core.Documents;

namespace ActorXml.Core.Schema;

/// <summary>A document as a check reads it.</summary>
internal sealed class CheckedView(string name, StoredTree tree, CancellationToken cancellation)
{
    private const int MaxShownLength = 100;

    public StoredTree Tree => tree;

    public DocumentReader Reader => tree.Reader;

    /// <summary>A value as a rule quotes it.</summary>
    public static string Quote(string value) => value.Length > MaxShownLength ? $"'{value[..MaxShownLength]}…'" : $"'{value}'";

    public void Note(AccessKind kind, Label label) => tree.Log?.Read(kind, label);

    public void Note(in Access read) => tree.Log?.Read(read);

    /// <summary>A node that is known to exist, with its name protected.</summary>
    public Place Named(Label label)
    {
        Note(AccessKind.ReadName, label);
        return Reader.Find(label)!.Value;
    }

    public Place? Attribute(Label element, QName attribute)
    {
        Note(Access.Search(Facet.Name, attribute.Local, attribute.Uri, new(Axis.Attribute, element)));
        foreach (var node in Reader.Tag(element))
        {
            if (node.Kind == NodeKind.Attribute && node.Name.Matches(attribute))
                return node;
        }

        return null;
    }

    public string? AttributeValue(Label element, QName attribute)
    {
        if (Attribute(element, attribute) is not { } found)
            return null;
        Note(AccessKind.ReadValue, found.Label);
        return found.Value;
    }

    public bool Advance(NodeWalker walker)
    {
        cancellation.ThrowIfCancellationRequested();
        return walker.Read();
    }

    public InvalidDocumentException Fault(Label node, string rule) => new(name, Reader.PathOf(node), rule);
}
