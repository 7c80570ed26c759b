using ActorXml.Core.Documents;

namespace ActorXml.Core.Comparing;

/// <summary>What a file makes of a stored document.</summary>
/// <param name="Difference">The edits to the version that it was compared with.</param>
/// <param name="File">The document's bytes after them.</param>
/// <param name="Format">The format after them.</param>
internal sealed record SaveOutcome(Difference Difference, byte[] File, DocumentFormat Format);

/// <summary>A file that was made from one version of a document, and is to be committed on top of the same or a later one.</summary>
/// <param name="file">The file.</param>
/// <param name="origin">The version that it was made from. Null stands for whichever is current.</param>
/// <param name="options">Its files are asked for what the store does not have.</param>
internal sealed class SavedFile(TitledFile file, DocumentVersion? origin, ParseOptions options)
{
    /// <summary>Files that come before those which the current version has, for a file that is an earlier version.</summary>
    public KeptFiles? OwnFiles { get; init; }

    public bool IsItsOrigin() => origin is not null && SameBytes.Of(origin, file.Bytes, options.Cancellation);

    /// <summary>Null if it changes nothing.</summary>
    /// <param name="current">The version to be edited.</param>
    /// <param name="isOrigin">Whether the file was made from that.</param>
    /// <exception cref="MergeConflictException">It cannot be merged with the changes since its origin.</exception>
    public SaveOutcome? ApplyTo(DocumentVersion current, bool isOrigin)
    {
        var changedSince = isOrigin ? null : origin;
        if (SameBytes.Of(changedSince ?? current, file.Bytes, options.Cancellation))
            return null;

        var names = new NameTable();
        var parse = options with { SourceName = file.Title, Style = current.Format.Style, Files = new FirstFound(OwnFiles, current.Format.Files, changedSince?.Format.Files, options.Files) };
        var (bytes, wanted) = (file.Bytes, PackedTree.Parse(new MemoryStream(file.Bytes), parse, names));
        var stored = PackedTree.Of(current, names, options.Limits, options.Cancellation);
        if (changedSince is not null)
        {
            var merge = new DocumentMerge(InStyleOf(current, changedSince, names, options), stored, wanted, isStrict: false, parse with { SourceName = "the result" });
            (bytes, wanted) = merge.Result ?? throw new MergeConflictException(options.SourceName, merge.Conflicts);
        }

        // Edits can leave spellings that a parser would put differently, so the trees may differ where the bytes do not.
        var difference = new Difference(current, stored, wanted, options.Cancellation);
        bool isSame = difference.Edits.Count == 0 || (changedSince is not null && SameBytes.Of(current, bytes, options.Cancellation));
        return isSame ? null : new(difference, bytes, wanted.Format);
    }

    /// <summary>A version's nodes, spelt so that they compare with another's. An import in between may have brought another style.</summary>
    public static PackedTree InStyleOf(DocumentVersion model, DocumentVersion version, NameTable names, ParseOptions options) =>
        version.Format.Style.IsSameAs(model.Format.Style)
            ? PackedTree.Of(version, names, options.Limits, options.Cancellation)
            : PackedTree.Parse(new MemoryStream(BytesOf(version, options)), options with { Style = model.Format.Style, Files = version.Format.Files }, names);

    public static byte[] BytesOf(DocumentVersion version, ParseOptions options) => PackedTree.Of(version, new(), options.Limits, options.Cancellation).ToFile(options.Cancellation);

    private sealed class FirstFound(params IExternalFiles?[] sources) : IExternalFiles
    {
        public byte[]? Read(string location, long maxBytes, out string whyNot)
        {
            whyNot = "";
            foreach (var source in sources.OfType<IExternalFiles>())
            {
                if (source.Read(location, maxBytes, out whyNot) is { } content)
                    return content;
            }

            return null;
        }
    }
}
