using ActorXml.Pacing;

namespace ActorXml.Files;

/// <summary>
/// Lets the parser and the writer, which are synchronous, use a stream that may allow only asynchronous calls, as the bodies
/// of ASP.NET Core do. They wait on a thread of their own, so slow streams cannot starve the pool that the actors run on.
/// In a server, each call is also where long work takes its turn.
/// </summary>
internal sealed class CallerStream(Stream inner, CancellationToken cancellationToken) : Stream
{
    /// <summary>A first write of this size is taken for the start of a long answer.</summary>
    private const int LongAnswer = 16 * 1024;

    public override bool CanRead => inner.CanRead;

    public override bool CanWrite => inner.CanWrite;

    public override bool CanSeek => false;

    public override long Length => throw new NotSupportedException();

    public override long Position { get => throw new NotSupportedException(); set => throw new NotSupportedException(); }

    /// <summary>Runs synchronous work on a stream. What it is given may be used synchronously, whatever the stream allows.</summary>
    public static Task<T> UseAsync<T>(Stream? stream, Func<Stream?, T> work, CancellationToken cancellationToken) =>
        stream is null or FileStream { CanSeek: true } || stream.GetType() == typeof(MemoryStream)
            ? Task.Run(() => work(stream), cancellationToken)
            : cancellationToken.IsCancellationRequested ? Task.FromCanceled<T>(cancellationToken)
            : OwnThread.RunAsync(() => work(new CallerStream(stream, cancellationToken)));

    public override int Read(byte[] buffer, int offset, int count)
    {
        var read = inner.ReadAsync(buffer.AsMemory(offset, count), cancellationToken).AsTask();
        WaitFor(read);
        return read.Result;
    }

    public override void Write(byte[] buffer, int offset, int count) => Write(buffer.AsMemory(offset, count));

    /// <summary>It blocks too, so that a writer that awaits stays on its own thread.</summary>
    public override ValueTask WriteAsync(ReadOnlyMemory<byte> buffer, CancellationToken cancellationToken = default)
    {
        Write(buffer);
        return default;
    }

    public override void Flush() => WaitFor(inner.FlushAsync(cancellationToken));

    public override Task FlushAsync(CancellationToken cancellationToken)
    {
        Flush();
        return Task.CompletedTask;
    }

    public override long Seek(long offset, SeekOrigin origin) => throw new NotSupportedException();

    public override void SetLength(long value) => throw new NotSupportedException();

    private void Write(ReadOnlyMemory<byte> bytes)
    {
        if (bytes.Length >= LongAnswer)
            Computation.Current?.Request.RequireRoom();
        Computation.Current?.Request.NoteAnswerBegun();
        WaitFor(inner.WriteAsync(bytes, cancellationToken).AsTask());
    }

    private void WaitFor(Task call)
    {
        Computation.WaitFor(call);
        if (Computation.Current is { IsDue: true } computation)
            computation.TakeTurn(bytesHeld: 0, cancellationToken);
    }
}
