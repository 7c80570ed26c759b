using System.Runtime.CompilerServices;
using System.Text;

namespace ActorXml.Core.Documents;

/// <summary>A growing buffer with the primitives of the storage format. <see cref="ByteReader"/> reads them back.</summary>
/// <param name="buffer">The buffer to fill first, whatever it holds.</param>
internal sealed class ByteWriter(byte[] buffer)
{
    private byte[] _buffer = buffer;

    public ByteWriter(int capacity = 256)
        : this(new byte[capacity])
    {
    }

    /// <summary>Setting it cuts what was written.</summary>
    public int Length { get; set; }

    public ReadOnlySpan<byte> Written => _buffer.AsSpan(0, Length);

    /// <summary>What was written so far. Appending leaves it as it is.</summary>
    public ReadOnlyMemory<byte> Memory => _buffer.AsMemory(0, Length);

    public byte[] ToArray() => Written.ToArray();

    [MethodImpl(Hot.Inline)]
    public void Byte(byte value) => Extend(1)[0] = value;

    public void Flag(bool value) => Byte(value ? (byte)1 : (byte)0);

    /// <summary>A number that is not negative, seven bits a byte, lowest first.</summary>
    [MethodImpl(Hot.Inline)]
    public void Number(long value)
    {
        var rest = (ulong)value;
        for (; rest >= 0x80; rest >>= 7)
            Byte((byte)(rest | 0x80));
        Byte((byte)rest);
    }

    [MethodImpl(Hot.Inline)]
    public void Raw(ReadOnlySpan<byte> bytes) => bytes.CopyTo(Extend(bytes.Length));

    public void RawText(ReadOnlySpan<char> text) => Encoding.UTF8.GetBytes(text, Extend(Encoding.UTF8.GetByteCount(text)));

    /// <summary>Bytes behind their count.</summary>
    [MethodImpl(Hot.Inline)]
    public void Bytes(ReadOnlySpan<byte> bytes)
    {
        Number(bytes.Length);
        Raw(bytes);
    }

    /// <summary>UTF-8 behind its byte count.</summary>
    public void Text(ReadOnlySpan<char> text)
    {
        int count = Encoding.UTF8.GetByteCount(text);
        Number(count);
        Encoding.UTF8.GetBytes(text, Extend(count));
    }

    public void Name(QName name)
    {
        Text(name.Prefix);
        Text(name.Local);
        Text(name.Uri);
    }

    /// <summary>Appends bytes for the caller to fill.</summary>
    [MethodImpl(Hot.Inline)]
    public Span<byte> Extend(int count)
    {
        int start = Length;
        if (count > _buffer.Length - start)
            Grow((long)start + count);
        Length += count;
        return _buffer.AsSpan(start, count);
    }

    private void Grow(long needed) => Array.Resize(ref _buffer, checked((int)Math.Max(needed, Math.Min(2L * _buffer.Length, Array.MaxLength))));
}
