using System.Buffers;
using System.Text;
using ActorXml.Core.Query;
using ActorXml.Files;

namespace ActorXml;

/// <summary>Writes a query's items to a stream as UTF-8, one a line. An item may be far longer than the buffer.</summary>
internal sealed class LineBuffer(Stream output) : TextWriter, IResultBuffer
{
    /// <summary>In characters.</summary>
    public const int Size = 64 * 1024;

    private readonly Encoder _encoder = Encoding.UTF8.GetEncoder();
    private char[]? _text = ArrayPool<char>.Shared.Rent(Size);
    private Action? _whenFull;
    private int _length;

    public override Encoding Encoding => Encoding.UTF8;

    public void Begin(Action whenFull)
    {
        _whenFull = whenFull;
        _length = 0;
    }

    public void Add(Item item)
    {
        ItemText.Write(item, this);
        Write('\n');
    }

    public void Deliver()
    {
        if (_length == 0)
            return;
        byte[] bytes = ArrayPool<byte>.Shared.Rent(Encoding.GetMaxByteCount(_length));
        int count = _encoder.GetBytes(_text.AsSpan(0, _length), bytes, flush: false);
        _length = 0;
        FileErrors.Guard("write the result", () => output.Write(bytes, 0, count));
        ArrayPool<byte>.Shared.Return(bytes);
    }

    public override void Write(char value)
    {
        if (_length == Size)
            _whenFull!();
        _text![_length++] = value;
    }

    public override void Write(string? value) => Write(value.AsSpan());

    public override void Write(ReadOnlySpan<char> buffer)
    {
        while (buffer.Length > Size - _length)
        {
            int fitting = Size - _length;
            buffer[..fitting].CopyTo(_text.AsSpan(_length));
            buffer = buffer[fitting..];
            _length = Size;
            _whenFull!();
        }

        buffer.CopyTo(_text.AsSpan(_length));
        _length += buffer.Length;
    }

    protected override void Dispose(bool disposing)
    {
        if (Interlocked.Exchange(ref _text, null) is { } text)
            ArrayPool<char>.Shared.Return(text);
        base.Dispose(disposing);
    }
}
