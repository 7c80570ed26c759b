using ActorXml.Core.Documents;

namespace ActorXml.Core.Comparing;

/// <summary>A file's bytes, under the title that messages give it.</summary>
internal sealed record TitledFile(string Title, byte[] Bytes);

/// <summary>Merges three files. It reads no DTD or entity file, since git hands a merge driver copies with nothing beside them.</summary>
internal static class FileMerge
{
    public static (byte[] File, IReadOnlyList<XmlConflict> Conflicts) Run(TitledFile old, TitledFile ours, TitledFile theirs, bool isStrict, XmlLimits limits, CancellationToken cancellation)
    {
        var names = new NameTable();
        var options = new ParseOptions("the result", limits) { KeepsUnreadEntities = true, Cancellation = cancellation };
        PackedTree Parse(TitledFile file) => PackedTree.Parse(new MemoryStream(file.Bytes), options with { SourceName = file.Title }, names);

        // Git gives an empty base if both sides have added the file. Nothing then tells an addition from the other's deletion.
        bool hasBase = old.Bytes.Length > 0;
        var baseTree = hasBase ? Parse(old) : BareRootOf(Parse(ours), limits);
        options = options with { Style = baseTree.Format.Style };
        var merge = new DocumentMerge(baseTree, Parse(ours), Parse(theirs), isStrict || !hasBase, options);
        return (merge.Result?.File ?? merge.WithMarkers(), merge.Conflicts);
    }

    private static PackedTree BareRootOf(PackedTree tree, XmlLimits limits)
    {
        var packer = new TreePacker(tree.Names, limits);
        packer.OpenElement(tree.Document.ChildElements.First().Name);
        packer.CloseElement([]);
        return packer.Finish(tree.Format.WithDoctype(""));
    }
}
