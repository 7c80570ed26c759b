using ActorXml.Core.Comparing;
using ActorXml.Files;

namespace ActorXml;

internal static class FileBytes
{
    /// <summary>Reads a whole file, unless it is more than can be compared.</summary>
    public static Task<TitledFile> ReadAsync(ImportSource source, string title, XmlLimits limits, CancellationToken cancellationToken) => CallerStream.UseAsync(
        source.Stream,
        stream => FileErrors.Guard($"read '{source.Path ?? title}'", () =>
        {
            using var file = stream is null ? InputFiles.Open(source.Path) : null;
            var content = new MemoryStream();
            byte[] buffer = new byte[64 * 1024];
            for (int count; (count = (stream ?? file!).Read(buffer, 0, buffer.Length)) > 0; content.Write(buffer, 0, count))
            {
                cancellationToken.ThrowIfCancellationRequested();
                TreePacker.RequireComparable(content.Length + count, limits);
            }

            return new TitledFile(source.Path ?? title, content.ToArray());
        }),
        cancellationToken);
}
