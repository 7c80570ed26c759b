using ActorXml.Core.Documents;
using ActorXml.Files;

namespace ActorXml;

/// <summary>Opens the stream that an export goes to, and has <paramref name="write"/> fill it.</summary>
internal delegate Task ExportDestination(Func<Stream, Task> write);

internal static class Exporter
{
    public static void Write(DocumentVersion content, Stream output, ExportOptions? options, CancellationToken cancellationToken) =>
        FileErrors.Guard("write the export", () => XmlExporter.Write(() => new NodeWalker(content), content.Format, output, options, cancellationToken));

    public static Task WriteAsync(DocumentVersion content, Stream output, ExportOptions? options, CancellationToken cancellationToken) => CallerStream.UseAsync(
        output ?? throw new ArgumentNullException(nameof(output)),
        stream =>
        {
            Write(content, stream!, options, cancellationToken);
            return true;
        },
        cancellationToken);
}
