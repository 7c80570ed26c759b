using System.Text;

namespace ActorXml.Core.Documents;

/// <summary>
/// Shift_JIS, EUC-JP and Big5 have two codes for some characters, and .NET writes only one. These are the characters for
/// which one document uses the other code. They are learnt while it is decoded, and written so again.
/// </summary>
internal sealed class AlternateCodes
{
    private readonly Dictionary<char, byte[]> _codes = [];
    private string _characters = "";

    public static bool ExistIn(TextEncoding encoding) => encoding.CodePage is 932 or 950 or 51932;

    public static AlternateCodes Read(ref ByteReader reader)
    {
        var codes = new AlternateCodes();
        for (int count = reader.Count(); count > 0; count--)
            codes.Add((char)reader.Int(), reader.Raw(2).ToArray());
        return codes;
    }

    public void Write(ByteWriter writer)
    {
        writer.Number(_codes.Count);
        foreach (var (character, code) in _codes)
        {
            writer.Number(character);
            writer.Raw(code);
        }
    }

    public bool Has(char character) => _codes.ContainsKey(character);

    /// <summary>A decoder that accepts the alternate codes and notes them here.</summary>
    public Decoder LearningDecoder(TextEncoding encoding)
    {
        if (!ExistIn(encoding))
            return encoding.Encoding.GetDecoder();
        var learning = (Encoding)encoding.Encoding.Clone();
        learning.DecoderFallback = new Learner(this, CodePagesEncodingProvider.Instance.GetEncoding(encoding.CodePage)!);
        return learning.GetDecoder();
    }

    public int Encode(Encoder encoder, ReadOnlySpan<char> text, Span<byte> bytes, bool flush)
    {
        int count = 0;
        for (; text.IndexOfAny(_characters) is >= 0 and var at; text = text[(at + 1)..])
        {
            count += encoder.GetBytes(text[..at], bytes[count..], flush: false);
            _codes[text[at]].CopyTo(bytes[count..]);
            count += 2;
        }

        return count + encoder.GetBytes(text, bytes[count..], flush);
    }

    private void Add(char character, byte[] code)
    {
        if (_codes.TryAdd(character, code))
            _characters += character;
    }

    // .NET knows the alternate codes only in its best-fit fallback, which gives a question mark or a dot for all else.
    private sealed class Learner(AlternateCodes codes, Encoding bestFit) : DecoderFallback
    {
        public override int MaxCharCount => 1;

        public override DecoderFallbackBuffer CreateFallbackBuffer() => new OneCharacter(Decode);

        private char Decode(byte[] code)
        {
            if (code.Length != 2 || bestFit.GetString(code) is not [not ('?' or '\u30FB' or '\uFFFD') and var character])
                return TextEncoding.Undecodable;
            codes.Add(character, [.. code]);
            return character;
        }
    }

    private sealed class OneCharacter(Func<byte[], char> decode) : DecoderFallbackBuffer
    {
        private char _character;
        private bool _pending;

        public override int Remaining => _pending ? 1 : 0;

        public override bool Fallback(byte[] bytesUnknown, int index)
        {
            _character = decode(bytesUnknown);
            return _pending = true;
        }

        public override char GetNextChar()
        {
            (bool pending, _pending) = (_pending, false);
            return pending ? _character : '\0';
        }

        public override bool MovePrevious() => !_pending && (_pending = true);
    }
}
