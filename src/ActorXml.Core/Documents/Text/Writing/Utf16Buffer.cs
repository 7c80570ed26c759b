using System.Text;

namespace ActorXml.Core.Documents;

/// <summary>Decodes one stored value after another into the same memory.</summary>
internal sealed class Utf16Buffer
{
    private char[] _chars = new char[256];

    public ReadOnlySpan<char> Decode(ReadOnlySpan<byte> utf8)
    {
        if (utf8.Length > _chars.Length)
            _chars = new char[Math.Max(utf8.Length, Math.Min(2 * (long)_chars.Length, 1 << 20))];
        return _chars.AsSpan(0, Encoding.UTF8.GetChars(utf8, _chars));
    }
}
