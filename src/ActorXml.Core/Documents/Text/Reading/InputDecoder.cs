using System.Text;

namespace ActorXml.Core.Documents;

/// <summary>
/// Turns a file's bytes into characters that XML allows. It stops before the first that is wrong and says why in
/// <see cref="Fault"/>, so that the scanner can report it with its line and column.
/// </summary>
internal sealed class InputDecoder
{
    private const int ChunkSize = 64 * 1024;

    private readonly Stream _input;
    private readonly CancellationToken _cancellation;
    private readonly Decoder _decoder;
    private readonly RoundTripCheck? _roundTrip;
    private readonly byte[] _bytes;
    private int _start;
    private int _count;

    public InputDecoder(Stream input, string fileName, bool isDocument, CancellationToken cancellation)
    {
        _input = input;
        _cancellation = cancellation;
        _bytes = new byte[input.CanSeek ? Math.Clamp(input.Length + 1, 8192 * 2, ChunkSize) : ChunkSize];
        ReadChunk();
        Detected = EncodingDetector.Detect(_bytes.AsSpan(0, _count), fileName, isDocument);
        _start = Detected.ByteOrderMarkLength;
        _decoder = Alternates.LearningDecoder(Detected.Encoding);
        MaxChars = Detected.Encoding.Encoding.GetMaxCharCount(_bytes.Length) + 8;

        // Only the document is ever written back.
        _roundTrip = isDocument && !Detected.Encoding.IsUnicode ? new RoundTripCheck(Detected.Encoding, Alternates) : null;
    }

    public DetectedEncoding Detected { get; }

    public AlternateCodes Alternates { get; } = new();

    /// <summary>The room that <see cref="Read"/> needs.</summary>
    public int MaxChars { get; }

    public bool AtEnd { get; private set; }

    public string? Fault { get; private set; }

    /// <summary>Gives 0 only at the end or at a fault.</summary>
    public int Read(Span<char> chars)
    {
        int count = 0;
        while (count == 0 && !AtEnd)
        {
            if (_count < 0)
                ReadChunk();
            var bytes = _bytes.AsSpan(_start.._count);
            AtEnd = _count < _bytes.Length;
            count = KeepValid(bytes, chars[.._decoder.GetChars(bytes, chars, flush: AtEnd)]);
            (_start, _count) = (0, -1);
        }

        return count;
    }

    // Whole chunks, so that the result does not depend on how the stream hands out its bytes.
    private void ReadChunk()
    {
        _cancellation.ThrowIfCancellationRequested();
        _count = _input.ReadAtLeast(_bytes, _bytes.Length, throwOnEndOfStream: false);
    }

    private int KeepValid(ReadOnlySpan<byte> bytes, ReadOnlySpan<char> chars)
    {
        int valid = XmlChars.IndexOfForbidden(chars);
        if (valid >= 0)
        {
            Fault = Explain(chars[valid..]);
        }
        else if ((valid = _roundTrip?.IndexOfChange(bytes, chars, AtEnd) ?? -1) >= 0)
        {
            Fault = $"{Detected.Encoding.Name} has several forms for the text here, and the file mixes them in a way that an export could not repeat; convert the file to UTF-8";
        }

        AtEnd |= Fault is not null;
        return Fault is null ? chars.Length : valid;
    }

    private string Explain(ReadOnlySpan<char> rest) => rest[0] switch
    {
        '\0' when !rest.ContainsAnyExcept('\0', TextEncoding.Undecodable) => "the file goes on with NUL bytes, as one does that a crash or a full disk has cut short",
        '\0' => "XML does not allow a NUL character; the file may be damaged, binary, or UTF-16 without a byte order mark",
        TextEncoding.Undecodable when Detected is { Declaration.EncodingName: null, ByteOrderMarkLength: 0 } =>
            $"these bytes are no XML character in {Detected.Encoding.Name}, and the file declares no other encoding; name the right one, as in <?xml version=\"1.0\" encoding=\"windows-1252\"?>",
        TextEncoding.Undecodable => $"these bytes are no XML character in the file's encoding, {Detected.Encoding.Name}; its declaration may name the wrong one",
        var c => $"XML does not allow the character {XmlChars.Describe(c)}",
    };
}
