namespace ActorXml.Files;

/// <summary>
/// Lets the parser and the writer, which are synchronous, use a stream that may allow only asynchronous calls, as the bodies
/// of ASP.NET Core do. They wait on a thread of their own, so slow streams cannot starve the pool that the actors run on.
/// </summary>
internal sealed class CallerStream(Stream inner, CancellationToken cancellationToken) : Stream
{
    public override bool CanRead => inner.CanRead;

    public override bool CanWrite => inner.CanWrite;

    public override bool CanSeek => false;

    public override long Length => throw new NotSupportedException();

    public override long Position { get => throw new NotSupportedException(); set => throw new NotSupportedException(); }

    /// <summary>Runs synchronous work on a stream. What it is given may be used synchronously, whatever the stream allows.</summary>
    public static Task<T> UseAsync<T>(Stream? stream, Func<Stream?, T> work, CancellationToken cancellationToken) =>
        stream is null or FileStream { CanSeek: true } || stream.GetType() == typeof(MemoryStream)
            ? Task.Run(() => work(stream), cancellationToken)
            : Task.Factory.StartNew(() => work(new CallerStream(stream, cancellationToken)), cancellationToken, TaskCreationOptions.LongRunning, TaskScheduler.Default);

    public override int Read(byte[] buffer, int offset, int count) => inner.ReadAsync(buffer.AsMemory(offset, count), cancellationToken).AsTask().GetAwaiter().GetResult();

    public override void Write(byte[] buffer, int offset, int count) => inner.WriteAsync(buffer.AsMemory(offset, count), cancellationToken).AsTask().GetAwaiter().GetResult();

    public override void Flush() => inner.FlushAsync(cancellationToken).GetAwaiter().GetResult();

    public override long Seek(long offset, SeekOrigin origin) => throw new NotSupportedException();

    public override void SetLength(long value) => throw new NotSupportedException();
}
