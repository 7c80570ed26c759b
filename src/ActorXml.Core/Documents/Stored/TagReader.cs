namespace ActorXml.Core.Documents;

/// <summary>Finds things in a start tag. A tag of thousands of attributes is not scanned for that.</summary>
internal static class TagReader
{
    private const int FewRecords = 64;

    /// <summary>To find a node by its position, costs about as much as to scan so many.</summary>
    private const int RecordsPerLookup = 16;

    private static readonly NodeTest AnyDeclaration = new(NodeKind.Namespace);

    /// <summary>The attributes with a name, of which there may be two in the middle of an operation. Null if a scan of the tag is less work.</summary>
    public static List<Place>? LookUpAttributes(this DocumentReader reader, Label element, PathClass path, NodeTest name)
    {
        if (name is not { Uri: not null, Local: not null } || WidthIfWide(reader, element, path) is not { } width)
            return null;
        if (reader.Version.Synopsis.Names.Matching(name) is not [var number])
            return [];

        var key = IndexKey.StartValue(new(), new(number, IsAttribute: true), ValueOrder.Text);
        var everywhere = new KeyRun(reader.Version.Values.For(number), ValueOrder.Text, key.ToArray(), [.. key.Written, Division.AfterAll]);
        if (everywhere.Count > width)
            return null;
        List<Label> found = [];
        var tag = element.Reserved;
        for (var cursor = new RunCursor(everywhere, reader.Version.Synopsis); cursor.MoveNext();)
        {
            if (cursor.Label.StartsWith(tag.Bytes))
                found.Add(new(cursor.Label));
        }

        found.Sort();
        return found.ConvertAll(reader.Indexed);
    }

    /// <summary>An element's own namespace declarations.</summary>
    public static List<Place> Declarations(this DocumentReader reader, Label element, PathClass path)
    {
        if (!path.MayDeclareNamespaces)
            return [];
        if (WidthIfWide(reader, element, path) is { } width)
        {
            var declarations = new SiblingTally(reader.Version, element.Reserved, AnyDeclaration);
            if (declarations.CountBefore(null) is var count && count < width / RecordsPerLookup)
                return [.. Enumerable.Range(0, (int)count).Select(index => reader.Indexed(declarations.At(index)!.Value))];
        }

        return reader.Tag(element).FindAll(node => node.Kind == NodeKind.Namespace);
    }

    /// <summary>A class that has few others below it has no wide tags, which spares ordinary elements the count.</summary>
    private static long? WidthIfWide(DocumentReader reader, Label element, PathClass path) =>
        path.Common.Length == PathSynopsis.MaxCommon && reader.CountRecords(element.Reserved) is > FewRecords and var width ? width : null;
}
