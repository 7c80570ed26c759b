// By RFC 7303, a byte order mark outranks the charset of the Content-Type, and that outranks the XML declaration. But a stored
// document has only its bytes to say what it is. So where the charset disagrees with the declaration, the text is recoded to fit.

using System.Buffers;
using System.IO.Pipelines;
using System.Text;
using System.Text.RegularExpressions;
using ActorXml.Core.Documents;

namespace ActorXml.Http;

internal static partial class XmlCharset
{
    private const int HeadLength = 1024;

    /// <summary>The body's characters in the encoding that they declare. Reading it throws at one which that lacks. Null if the charset is unknown.</summary>
    public static async Task<Stream?> ApplyAsync(string charset, Stream body, CancellationToken cancellationToken)
    {
        if (TextEncoding.Find(charset) is not { } sent)
            return null;
        var reader = PipeReader.Create(body, new(bufferSize: 64 * 1024, leaveOpen: true));
        var read = (await reader.ReadAtLeastAsync(HeadLength, cancellationToken).ConfigureAwait(false)).Buffer;
        var declared = DeclaredIn(read.Slice(0, Math.Min(read.Length, HeadLength)).ToArray());
        reader.AdvanceTo(read.Start);
        if (declared is null || declared == sent)
            return reader.AsStream();
        var target = (Encoding)declared.Encoding.Clone();
        target.EncoderFallback = new Refusing(charset, declared.Name);
        return Encoding.CreateTranscodingStream(reader.AsStream(), sent.Encoding, target);
    }

    /// <summary>Null if the first bytes leave no doubt, as those of a byte order mark or of UTF-16 do, or if the parser is going to refuse the name.</summary>
    private static TextEncoding? DeclaredIn(ReadOnlySpan<byte> head) =>
        head is [0xEF, 0xBB, 0xBF, ..] or [0xFF, 0xFE, ..] or [0xFE, 0xFF, ..] or [0, ..] or [_, 0, ..] ? null
        : Declaration().Match(Encoding.Latin1.GetString(head)) is { Success: true } declaration ? TextEncoding.Find(declaration.Groups[1].Value)
        : TextEncoding.Utf8;

    /// <summary>Not <see cref="XmlDeclaration.Read"/>, which must be told whether it has a document or a DTD. The parser checks the declaration later.</summary>
    [GeneratedRegex("""^<\?xml\s[^>]*?encoding\s*=\s*["']([^"']+)["']""")]
    private static partial Regex Declaration();

    private sealed class Refusing(string sent, string declared) : EncoderFallback
    {
        public override int MaxCharCount => 0;

        public override EncoderFallbackBuffer CreateFallbackBuffer() => new Buffer(sent, declared);

        private sealed class Buffer(string sent, string declared) : EncoderFallbackBuffer
        {
            public override int Remaining => 0;

            public override bool Fallback(char charUnknown, int index) => throw Refusal(charUnknown);

            public override bool Fallback(char charUnknownHigh, char charUnknownLow, int index) => throw Refusal(char.ConvertToUtf32(charUnknownHigh, charUnknownLow));

            public override char GetNextChar() => '\0';

            public override bool MovePrevious() => false;

            private ActorXmlException Refusal(int character) => new(character == TextEncoding.Undecodable
                ? $"The body is not in {sent}, the charset of its Content-Type. Correct that, or leave the charset out."
                : $"The body is in {sent} by its Content-Type, but declares {declared}, which has no U+{character:X4}. Correct the declaration.");
        }
    }
}
