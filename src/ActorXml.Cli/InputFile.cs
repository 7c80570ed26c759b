using System.Text;
using ActorXml.Files;

namespace ActorXml.Cli;

/// <summary>
/// A file that the command line names, or standard input for "-". A pipe is read to its end before the store is opened,
/// because what feeds it may be another call that needs the same store.
/// </summary>
internal sealed class InputFile : IDisposable
{
    public const string StandardInput = "-";

    private readonly FileStream? _drained;

    private InputFile(string? path, long length, FileStream? drained) => (Path, Length, _drained) = (path, length, drained);

    /// <summary>Null for standard input.</summary>
    public string? Path { get; }

    public long Length { get; }

    public string Title => Path ?? "standard input";

    public static InputFile Of(string argument, Call call) => FileErrors.Guard($"read '{argument}'", () =>
    {
        if (argument == StandardInput)
            return Drain(null, call.Terminal.Input, call.Cancellation);
        using var file = InputFiles.Open(argument);
        return file.CanSeek ? new(argument, file.Length, null) : Drain(argument, file, call.Cancellation);
    });

    /// <summary>The caller disposes the stream. Files are opened one at a time, so a call may name thousands.</summary>
    public Stream Open() => _drained ?? FileErrors.Guard($"read '{Path}'", () => InputFiles.Open(Path!));

    /// <summary>The content as UTF-8, or as what its byte order mark says.</summary>
    public string ReadText()
    {
        try
        {
            using var reader = new StreamReader(Open(), new UTF8Encoding(false, throwOnInvalidBytes: true));
            return reader.ReadToEnd();
        }
        catch (DecoderFallbackException error)
        {
            throw new ActorXmlException($"{Title} is not UTF-8. Save it as UTF-8, or as UTF-16 with a byte order mark.", error);
        }
    }

    public void Dispose() => _drained?.Dispose();

    private static InputFile Drain(string? path, Stream pipe, CancellationToken cancellationToken)
    {
        string temporary = System.IO.Path.GetTempFileName();
        var copy = new FileStream(temporary, FileMode.Open, FileAccess.ReadWrite, FileShare.Delete, bufferSize: 0);

        // Deleted while open, it leaves nothing behind however the process ends.
        File.Delete(temporary);
        try
        {
            // A read from a pipe or a keyboard cannot be cancelled, only left behind.
            Task.Run(() => pipe.CopyTo(copy), cancellationToken).WaitAsync(cancellationToken).GetAwaiter().GetResult();

            // Ctrl-C also ends the pipe's writer, which must not look like the end of its text.
            cancellationToken.ThrowIfCancellationRequested();
            copy.Position = 0;
            return new(path, copy.Length, copy);
        }
        catch
        {
            copy.Dispose();
            throw;
        }
    }
}
