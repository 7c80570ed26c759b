// A scan reads too many nodes to lock each. But every edit also writes the names that it touches: an element's name when
// it comes or goes, an attribute's values, and the values or the tag of the element that it changes. So any number of reads
// of one kind of node can be replaced by a few reads of names, and a writer of other names is left alone.

using ActorXml.Core.Documents;

namespace ActorXml.Core.Accesses;

/// <summary>The reads of names that stand for a read, and for all reads like it within a subtree.</summary>
internal static class NameCover
{
    private static readonly Access NamespacesAnywhere = Access.Search(Facet.Namespaces, "", null, new(Axis.DescendantOrSelf, Label.Document));

    /// <summary>The smallest subtree in which the names must be read.</summary>
    public static Label ExtentOf(in Access read) =>
        read.Path is { Kind: NodeKind.Text or NodeKind.Comment or NodeKind.ProcessingInstruction } ? read.Label.Parent : read.Extent;

    public static bool MayApplyTo(in Access read) => read.Path is not null || read.Kind is AccessKind.ReadNamed or AccessKind.ReadValued;

    /// <summary>Null if no few names can stand for it.</summary>
    public static List<Access>? Of(in Access read, Label subtree, Threshold few)
    {
        var region = new Region(Axis.DescendantOrSelf, subtree);
        var cover = read switch
        {
            { Kind: AccessKind.ReadNamed, Axis: Axis.Attribute } =>
                [new(AccessKind.ReadValued, subtree) { Axis = region.Axis, Key = NameKey.WithFacet(read.Key, Facet.AttributeValue), Name = read.Name, Values = ValueRange.Presence }],
            { Kind: AccessKind.ReadNamed or AccessKind.ReadValued } => [read with { Label = subtree, Axis = region.Axis, Edge = default }],
            { Path: { } path, IsOfMarkup: true } => OfMarkup(read.Kind, path, region, few) is { } names ? [.. names, NamespacesAnywhere] : null,
            { Path: { } path } => OfNodes(read.Kind, path, region, few),
            _ => null,
        };
        bool forValidation = read.ForValidation;
        return forValidation ? cover?.ConvertAll(access => access with { ForValidation = true }) : cover;
    }

    private static List<Access>? OfNodes(AccessKind kind, PathClass path, Region region, Threshold few) => (kind, path.Kind) switch
    {
        (AccessKind.ReadNode or AccessKind.ReadName, NodeKind.Document) => [],
        (AccessKind.ReadNode or AccessKind.ReadName, NodeKind.Element) => [Search(Facet.Name, path, region)],
        (AccessKind.ReadNode or AccessKind.ReadName, NodeKind.Attribute) => [Search(Facet.AttributeValue, path, region) with { Values = ValueRange.Presence }],
        (AccessKind.ReadValue, NodeKind.Attribute) => [Search(Facet.AttributeValue, path, region)],
        (AccessKind.ReadNode or AccessKind.ReadName or AccessKind.ReadValue, _) => [Search(Facet.ElementValue, path.Parent!, region)],
        (AccessKind.ReadEdge or AccessKind.ReadEnd, _) => [Search(Facet.ElementValue, path, region)],
        (AccessKind.ReadChildren, _) => OfChildList(path, region),
        (AccessKind.ReadAttributes, _) => [Search(Facet.Name, path, region), Search(Facet.Tag, path, region)],
        (AccessKind.ReadSubtree, _) => ElementsWithin(path, few)?.ConvertAll(element => Search(Facet.ElementValue, element, region)),
        _ => null,
    };

    private static List<Access>? OfMarkup(AccessKind kind, PathClass path, Region region, Threshold few) => (kind, path.Kind) switch
    {
        (AccessKind.ReadName, _) => OfNodes(kind, path, region, few),
        (_, NodeKind.Document) => null,
        (_, NodeKind.Element) => ElementsWithin(path, few)?.SelectMany(element => OfWholeElement(element, region)).ToList(),
        _ => OfNodes(AccessKind.ReadValue, path, region, few),
    };

    /// <summary>An attribute with a new name would change the tag, so only the names that the attributes have now need reading.</summary>
    private static IEnumerable<Access> OfWholeElement(PathClass element, Region region) =>
    [
        Search(Facet.ElementValue, element, region),
        Search(Facet.Tag, element, region),
        .. element.Common.Where(child => child.Kind == NodeKind.Attribute).Select(attribute => Search(Facet.AttributeValue, attribute, region)),
    ];

    /// <summary>A child with a new name would change the parent's value, so only the names that the children have now need reading.</summary>
    private static List<Access>? OfChildList(PathClass parent, Region region) =>
        ElementsBelow(parent) is { } children ? [Search(Facet.ElementValue, parent, region), .. children.Select(child => Search(Facet.Renamed, child, region))] : null;

    /// <summary>The class and those of the elements below it. Null if they are many.</summary>
    private static List<PathClass>? ElementsWithin(PathClass top, Threshold few)
    {
        List<PathClass> elements = [top];
        for (int i = 0; i < elements.Count; i++)
        {
            if (few.IsCrossedBy(elements.Count) || ElementsBelow(elements[i]) is not { } children)
                return null;
            elements.AddRange(children);
        }

        return elements;
    }

    /// <summary>Null if there may be more than the class knows of.</summary>
    private static PathClass[]? ElementsBelow(PathClass parent) =>
        parent.Common is { Length: < PathSynopsis.MaxCommon } all ? Array.FindAll(all, child => child.Kind == NodeKind.Element) : null;

    private static Access Search(Facet facet, PathClass path, Region region) => Access.Search(facet, path.Name.Local, path.Name.Uri, region);
}
