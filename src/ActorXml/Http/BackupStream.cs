using System.Buffers.Binary;
using System.Text;
using ActorXml.Core.Documents;

namespace ActorXml.Http;

/// <summary>
/// A backup on its way to a client: a line that names the build that wrote it, the commit's number, each document behind
/// its length, and a length of 0, or else a negative one and the reason for giving up.
/// It is no format to keep; the client makes a store's folder from it.
/// </summary>
internal static class BackupStream
{
    private static readonly byte[] Header = Encoding.ASCII.GetBytes($"ActorXml {typeof(ByteWriter).Assembly.GetName().Version} backup\n");

    public static async Task WriteAsync(BackupSource source, Stream output, CancellationToken cancellationToken)
    {
        ValueTask WriteNumberAsync(long number)
        {
            byte[] bytes = new byte[sizeof(long)];
            BinaryPrimitives.WriteInt64LittleEndian(bytes, number);
            return output.WriteAsync(bytes, cancellationToken);
        }

        await output.WriteAsync(Header, cancellationToken).ConfigureAwait(false);
        await WriteNumberAsync(source.Commit).ConfigureAwait(false);
        try
        {
            foreach (byte[] document in source.Documents.Select(document => document.Encode()))
            {
                await WriteNumberAsync(document.Length).ConfigureAwait(false);
                await output.WriteAsync(document, cancellationToken).ConfigureAwait(false);
            }

            await WriteNumberAsync(0).ConfigureAwait(false);
        }
        catch (ActorXmlException failure)
        {
            byte[] reason = Encoding.UTF8.GetBytes(failure.Message);
            await WriteNumberAsync(~reason.Length).ConfigureAwait(false);
            await output.WriteAsync(reason, cancellationToken).ConfigureAwait(false);
        }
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

        IEnumerable<BackedUpDocument> Documents()
        {
            while (ReadNumber() is not 0 and var length)
            {
                yield return length > 0
                    ? BackedUpDocument.Decode(ReadBytes(length))
                    : throw new ActorXmlException($"The server gave up the backup, and nothing was written. {Encoding.UTF8.GetString(ReadBytes(~length))}");
            }
        }

        return ReadBytes(Header.Length).SequenceEqual(Header) ? new(ReadNumber(), Documents()) : throw new ActorXmlException("A backup needs the same version of ActorXml here as on the server.");
    }
}
