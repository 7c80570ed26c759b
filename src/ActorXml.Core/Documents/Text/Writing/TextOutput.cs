using System.Text;

namespace ActorXml.Core.Documents;

/// <summary>Buffers characters and encodes them. It remembers the last two, and can hold text back in order to replace it.</summary>
internal sealed class TextOutput(Stream stream, TextEncoding encoding, AlternateCodes alternates, CancellationToken cancellation)
{
    private const int ChunkSize = 16 * 1024;
    private const int Remembered = 2;

    private readonly Encoder _encoder = encoding.Encoding.GetEncoder();
    private readonly byte[] _bytes = new byte[encoding.Encoding.GetMaxByteCount(ChunkSize)];
    private char[] _chars = new char[ChunkSize];
    private int _length;
    private int _heldFrom = -1;

    /// <summary>The encoding whose gaps are filled with references, if that is not the one of the bytes.</summary>
    public TextEncoding? SpellsLike { get; init; }

    public TextEncoding Encoding => SpellsLike ?? encoding;

    public bool EndsWith(string end) => _chars.AsSpan(0, _length).EndsWith(end);

    public void Write(char c)
    {
        if (_length == _chars.Length)
            MakeRoom();
        _chars[_length++] = c;
    }

    public void Write(ReadOnlySpan<char> text)
    {
        while (text.Length > _chars.Length - _length)
        {
            int fits = _chars.Length - _length;
            text[..fits].CopyTo(_chars.AsSpan(_length));
            _length += fits;
            text = text[fits..];
            MakeRoom();
        }

        text.CopyTo(_chars.AsSpan(_length));
        _length += text.Length;
    }

    public void Write(QName name)
    {
        if (name.Prefix.Length > 0)
        {
            Write(name.Prefix);
            Write(':');
        }

        Write(name.Local);
    }

    /// <summary>Keeps what follows in memory until <see cref="Release"/>.</summary>
    public void Hold() => _heldFrom = _length;

    public void Release(bool discard) => (_length, _heldFrom) = (discard ? _heldFrom : _length, -1);

    public void Finish()
    {
        Encode(_chars.AsSpan(0, _length), last: true);
        stream.Flush();
    }

    private void MakeRoom()
    {
        int done = (_heldFrom < 0 ? _length : _heldFrom) - Remembered;
        if (done <= 0)
        {
            Array.Resize(ref _chars, (int)Math.Min(2L * _chars.Length, Array.MaxLength));
            return;
        }

        Encode(_chars.AsSpan(0, done), last: false);
        _chars.AsSpan(done.._length).CopyTo(_chars);
        _length -= done;
        _heldFrom -= _heldFrom < 0 ? 0 : done;
    }

    private void Encode(ReadOnlySpan<char> text, bool last)
    {
        try
        {
            do
            {
                cancellation.ThrowIfCancellationRequested();
                var chunk = text[..Math.Min(text.Length, ChunkSize)];
                text = text[chunk.Length..];
                stream.Write(_bytes, 0, alternates.Encode(_encoder, chunk, _bytes, flush: last && text.IsEmpty));
            }
            while (!text.IsEmpty);
        }
        catch (EncoderFallbackException e)
        {
            int c = e.IsUnknownSurrogate() ? char.ConvertToUtf32(e.CharUnknownHigh, e.CharUnknownLow) : e.CharUnknown;
            throw new ActorXmlException(
                $"The encoding {encoding.Name} lacks the character {XmlChars.Describe(c)}, which stands in a name, a comment, " +
                "a processing instruction or the DOCTYPE, where no character reference can replace it. Export in UTF-8 instead.",
                e);
        }
    }
}
