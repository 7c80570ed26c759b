using System.Buffers.Binary;
using System.Text;
using ActorXml.Core.Documents;
using ActorXml.Core.Storage;

namespace ActorXml.Http;

/// <summary>
/// A backup on its way to a client: a line that names the build that wrote it, the commit's number, the settings and the parts of each
/// document, each behind its length, and then a negative length. That is of the reason for giving up, which is empty if all went well.
/// It is no format to keep; the client makes a store's folder from it.
/// </summary>
internal static class BackupStream
{
    private const int BufferSize = 64 * 1024;

    private static readonly byte[] Header = Encoding.ASCII.GetBytes($"ActorXml {typeof(ByteWriter).Assembly.GetName().Version} backup in parts\n");

    public static async Task WriteAsync(BackupSource source, Stream output, CancellationToken cancellationToken)
    {
        // Most parts are short entries of history. It is never disposed, which would close the output.
        var buffered = new BufferedStream(output, BufferSize);
        byte[] number = new byte[sizeof(long)];
        ValueTask WriteNumberAsync(long value)
        {
            BinaryPrimitives.WriteInt64LittleEndian(number, value);
            return buffered.WriteAsync(number, cancellationToken);
        }

        await buffered.WriteAsync(Header, cancellationToken).ConfigureAwait(false);
        await WriteNumberAsync(source.Commit).ConfigureAwait(false);
        byte[] reason = [];
        try
        {
            foreach (byte[] part in source.Documents.SelectMany(document => document.Parts()).Prepend(source.Settings.Encode()))
            {
                await WriteNumberAsync(part.Length).ConfigureAwait(false);
                await buffered.WriteAsync(part, cancellationToken).ConfigureAwait(false);
            }
        }
        catch (ActorXmlException failure)
        {
            reason = Encoding.UTF8.GetBytes(failure.Message);
        }

        await WriteNumberAsync(~reason.Length).ConfigureAwait(false);
        await buffered.WriteAsync(reason, cancellationToken).ConfigureAwait(false);
        await buffered.FlushAsync(cancellationToken).ConfigureAwait(false);
    }

    /// <summary>Enumerating the documents throws if the stream breaks off, so a part is never taken for the whole.</summary>
    public static BackupSource Read(Stream input)
    {
        byte[] ReadBytes(long count)
        {
            byte[] bytes = new byte[count is >= 0 and <= int.MaxValue ? count : throw new StoreDamagedException("the backup holds a length that cannot be")];
            try
            {
                input.ReadExactly(bytes);
                return bytes;
            }
            catch (IOException error)
            {
                throw new ActorXmlException("The server's backup broke off. Nothing was written.", error);
            }
        }

        long ReadNumber() => BinaryPrimitives.ReadInt64LittleEndian(ReadBytes(sizeof(long)));

        IEnumerable<byte[]> Parts()
        {
            long length;
            while ((length = ReadNumber()) >= 0)
                yield return ReadBytes(length);
            if (~length > 0)
                throw new ActorXmlException($"The server gave up the backup, and nothing was written. {Encoding.UTF8.GetString(ReadBytes(~length))}");
        }

        if (!ReadBytes(Header.Length).SequenceEqual(Header))
            throw new ActorXmlException("A backup needs the same version of ActorXml here as on the server.");
        var (commit, settings) = (ReadNumber(), StoreSettings.Decode(ReadBytes(ReadNumber())));
        return new(commit, BackedUpDocument.AllIn(Parts()), settings);
    }
}
