namespace ActorXml.Cli;

/// <summary>
/// Keeps the start of a command's output until the store is closed, so that whatever reads it can use the store too. Output
/// that is longer goes out as it comes.
/// </summary>
internal sealed class HeldOutput(Stream output) : Stream
{
    private const int MaxHeld = 4 * 1024 * 1024;

    // Null once the output has been released.
    private MemoryStream? _held = new();

    public override bool CanRead => false;

    public override bool CanWrite => true;

    public override bool CanSeek => false;

    public override long Length => throw new NotSupportedException();

    public override long Position { get => throw new NotSupportedException(); set => throw new NotSupportedException(); }

    /// <summary>Whether this is all that has been written.</summary>
    public bool Is(ReadOnlySpan<byte> text) => _held is not null && _held.GetBuffer().AsSpan(0, (int)_held.Length).SequenceEqual(text);

    public void Release()
    {
        if (_held is { Length: > 0 })
            _held.WriteTo(output);
        _held = null;
    }

    public override void Write(byte[] buffer, int offset, int count) => Write(buffer.AsSpan(offset, count));

    public override void Write(ReadOnlySpan<byte> buffer)
    {
        if (_held?.Length + buffer.Length > MaxHeld)
            Release();
        (_held ?? output).Write(buffer);
    }

    public override ValueTask WriteAsync(ReadOnlyMemory<byte> buffer, CancellationToken cancellationToken = default)
    {
        Write(buffer.Span);
        return default;
    }

    public override void Flush() => output.Flush();

    public override int Read(byte[] buffer, int offset, int count) => throw new NotSupportedException();

    public override long Seek(long offset, SeekOrigin origin) => throw new NotSupportedException();

    public override void SetLength(long value) => throw new NotSupportedException();
}
