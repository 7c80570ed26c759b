namespace ActorXml.Server;

/// <summary>
/// A body, or a part of one, that ends in 413 past a limit. The web server counts too, but takes no new limit once an
/// app's middleware has begun to read.
/// </summary>
internal sealed class BoundedBody(Stream body, long maxBytes, string limit) : Stream
{
    private long _read;

    public override bool CanRead => true;

    public override bool CanSeek => false;

    public override bool CanWrite => false;

    public override long Length => throw new NotSupportedException();

    public override long Position { get => _read; set => throw new NotSupportedException(); }

    public static BadHttpRequestException TooLarge(long maxBytes, string limit) => new($"The body is larger than {maxBytes} bytes ({limit}).", Status413PayloadTooLarge);

    /// <summary>The reader of a form throws these when a part is cut short or has no end.</summary>
    public static bool IsMalformed(Exception failure) => failure is InvalidDataException || failure.GetType() == typeof(IOException);

    public static BadHttpRequestException Malformed(Exception failure) => new($"The body is malformed: {failure.Message.Trim()}", Status400BadRequest);

    public override async ValueTask<int> ReadAsync(Memory<byte> buffer, CancellationToken cancellationToken = default)
    {
        try
        {
            return Count(await body.ReadAsync(buffer, cancellationToken));
        }
        catch (Exception failure) when (IsMalformed(failure))
        {
            throw Malformed(failure);
        }
    }

    public override Task<int> ReadAsync(byte[] buffer, int offset, int count, CancellationToken cancellationToken) => ReadAsync(buffer.AsMemory(offset, count), cancellationToken).AsTask();

    public override int Read(byte[] buffer, int offset, int count) => Count(body.Read(buffer, offset, count));

    public override void Flush()
    {
    }

    public override long Seek(long offset, SeekOrigin origin) => throw new NotSupportedException();

    public override void SetLength(long value) => throw new NotSupportedException();

    public override void Write(byte[] buffer, int offset, int count) => throw new NotSupportedException();

    private int Count(int bytes) => (_read += bytes) > maxBytes ? throw TooLarge(maxBytes, limit) : bytes;
}
