using System.Text;

namespace ActorXml.Core.Documents;

/// <summary>
/// Encodes a document again while it is decoded, and compares. Some legacy encodings have two codes for one character,
/// or shift sequences that may stand in several places, and an export must never change those unnoticed.
/// </summary>
internal sealed class RoundTripCheck
{
    private readonly Encoding _encoding;
    private readonly Encoder _encoder;

    // Bytes read whose characters have not come yet, since a chunk may end inside one.
    private readonly ByteWriter _ahead = new();
    private readonly ByteWriter _encoded = new();

    // The characters that have passed in their usual code. One document cannot keep both codes of a character.
    private readonly bool[] _usual;
    private readonly AlternateCodes _alternates;

    public RoundTripCheck(TextEncoding encoding, AlternateCodes alternates)
    {
        _alternates = alternates;
        _usual = AlternateCodes.ExistIn(encoding) ? new bool[0x10000] : [];
        _encoding = (Encoding)encoding.Encoding.Clone();
        _encoding.EncoderFallback = new EncoderReplacementFallback("\u0001");
        _encoder = _encoding.GetEncoder();
    }

    /// <summary>The first of the characters that would be written in other bytes, or -1.</summary>
    public int IndexOfChange(ReadOnlySpan<byte> bytes, ReadOnlySpan<char> chars, bool last)
    {
        for (int i = 0; i < chars.Length && _usual.Length > 0; i++)
        {
            if (!_alternates.Has(chars[i]))
                _usual[chars[i]] = true;
            else if (_usual[chars[i]])
                return i;
        }

        _ahead.Raw(bytes);
        _encoded.Length = 0;
        _encoded.Length = _alternates.Encode(_encoder, chars, _encoded.Extend(_encoding.GetMaxByteCount(chars.Length)), last);

        int same = _encoded.Written.CommonPrefixLength(_ahead.Written);
        if (same < _encoded.Length || (last && same < _ahead.Length))
            return Math.Min(chars.Length, _encoding.GetDecoder().GetCharCount(_encoded.Written[..same], flush: false));

        var rest = _ahead.Written[same..];
        _ahead.Length = 0;
        _ahead.Raw(rest);
        return -1;
    }
}
