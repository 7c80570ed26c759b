using ActorXml.Core.Comparing;
using ActorXml.Core.Documents;
using ActorXml.Files;

namespace ActorXml;

/// <summary>Compares and merges XML files, with no store.</summary>
public static class XmlFiles
{
    /// <summary>Says what leads from one file to another. Each may read the DTD and entity files beside it.</summary>
    public static Task<XmlDifference> DiffAsync(string oldPath, string newPath, CancellationToken cancellationToken = default) =>
        DiffAsync(new(null, oldPath), new(null, newPath), XmlLimits.Default, cancellationToken);

    /// <summary>Merges two files that were made from one, and writes the result. Where they conflict, that has git's markers.</summary>
    /// <param name="baseFile">The common ancestor. An empty one says that there is none.</param>
    /// <param name="ours">One side. Where both have added elements at one place, its come first.</param>
    /// <param name="theirs">The other.</param>
    /// <param name="output">Nothing is written to it unless all three are well-formed.</param>
    /// <param name="strict">Whether additions of both sides at one place conflict.</param>
    /// <param name="cancellationToken">Ends it.</param>
    /// <returns>The conflicts, so none if the merge has succeeded.</returns>
    public static async Task<IReadOnlyList<XmlConflict>> MergeAsync(Stream baseFile, Stream ours, Stream theirs, Stream output, bool strict = false, CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(output);
        static ImportSource SourceOf(Stream stream, string parameter) => new(stream ?? throw new ArgumentNullException(parameter), null);
        var (file, conflicts) = await MergeAsync([SourceOf(baseFile, nameof(baseFile)), SourceOf(ours, nameof(ours)), SourceOf(theirs, nameof(theirs))], strict, XmlLimits.Default, cancellationToken).ConfigureAwait(false);
        await output.WriteAsync(file, cancellationToken).ConfigureAwait(false);
        return conflicts;
    }

    internal static async Task<XmlDifference> DiffAsync(ImportSource old, ImportSource fresh, XmlLimits limits, CancellationToken cancellationToken)
    {
        var before = await Importer.ParseAsync(limits, "the old file", old, new(), cancellationToken).ConfigureAwait(false);
        var file = await FileBytes.ReadAsync(fresh, "the new file", limits, cancellationToken).ConfigureAwait(false);
        var options = new ParseOptions(file.Title, limits) { Style = before.Format.Style, Files = new AllowedFiles(fresh.Path, []), Cancellation = cancellationToken };
        return await Comparisons.RunAsync(file.Title, () => Comparisons.Between(before, names => PackedTree.Parse(new MemoryStream(file.Bytes), options, names), options), cancellationToken).ConfigureAwait(false);
    }

    /// <param name="sources">The base, ours and theirs.</param>
    /// <param name="strict">Whether additions of both sides at one place conflict.</param>
    /// <param name="limits">They bound each file.</param>
    /// <param name="cancellationToken">Ends it.</param>
    internal static async Task<(byte[] File, IReadOnlyList<XmlConflict> Conflicts)> MergeAsync(ImportSource[] sources, bool strict, XmlLimits limits, CancellationToken cancellationToken)
    {
        List<TitledFile> files = [];
        foreach (var (source, title) in sources.Zip(["the base", "our file", "their file"]))
            files.Add(await FileBytes.ReadAsync(source, title, limits, cancellationToken).ConfigureAwait(false));
        return await Comparisons.RunAsync(files[1].Title, () => FileMerge.Run(files[0], files[1], files[2], strict, limits, cancellationToken), cancellationToken).ConfigureAwait(false);
    }

    /// <summary>A few lines for each conflict, each after a line end.</summary>
    internal static string Describe(IReadOnlyList<XmlConflict> conflicts) => MergeConflictException.Describe(conflicts, "ours", "theirs");
}
