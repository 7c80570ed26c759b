using System.Buffers;
using System.Text;
using System.Text.Unicode;

namespace ActorXml.Core.Documents;

// The order of UTF-8 bytes is the order of code points. No value holds the byte 0, so the least text above "a" is "a"
// followed by 1; and none holds FF, so "a" followed by FF is above all that start with "a".

/// <summary>The texts from one bound up to, but not including, another.</summary>
internal sealed class TextRange : ValueRange
{
    private const byte Least = 1, AboveAll = 0xFF;
    private const int MaxQuoted = 60;

    private readonly byte[] _low;

    // Null for a single text.
    private readonly byte[]? _high;

    private TextRange(byte[] low, byte[]? high) => (_low, _high) = (low, high);

    public static TextRange All { get; } = new([], [AboveAll]);

    /// <summary>The only text in the range, if it was made of one.</summary>
    public byte[]? Single => _high is null ? _low : null;

    private byte[] High => _high ?? [.. _low, Least];

    /// <summary>Null for a string that no document can hold, and that has no place in the order.</summary>
    public static byte[]? BoundOf(string text)
    {
        byte[] utf8 = new byte[Encoding.UTF8.GetByteCount(text)];
        bool isText = Utf8.FromUtf16(text, utf8, out _, out _, replaceInvalidSequences: false) == OperationStatus.Done;
        return isText && !utf8.AsSpan().Contains((byte)0) ? utf8 : null;
    }

    public static TextRange EqualTo(byte[] text) => new(text, null);

    public static TextRange StartingWith(byte[] prefix) => new(prefix, [.. prefix, AboveAll]);

    public static TextRange Above(byte[] bound, bool orEqual) => new(orEqual ? bound : [.. bound, Least], [AboveAll]);

    public static TextRange Below(byte[] bound, bool orEqual) => new([], orEqual ? [.. bound, Least] : bound);

    /// <summary>Up to and including all that start with a prefix.</summary>
    public static TextRange Through(byte[] prefix) => new([], [.. prefix, AboveAll]);

    public static string Quote(ReadOnlySpan<byte> utf8) =>
        Encoding.UTF8.GetString(utf8).ReplaceLineEndings(" ") is var text && text.Length > MaxQuoted ? $"'{text[..MaxQuoted]}…'" : $"'{text}'";

    public override ValueOrder? OrderOfHit(ReadOnlySpan<byte> utf8) =>
        (_high is null ? utf8.SequenceEqual(_low) : utf8.SequenceCompareTo(_low) >= 0 && utf8.SequenceCompareTo(_high) < 0) ? ValueOrder.Text : null;

    public override void AddRuns(ref KeyRuns runs)
    {
        if (_high is null)
            runs.AddText(ValueOrder.Text, _low);
        else
            runs.AddTexts(_low, _high);
    }

    public override bool MayOverlap(ValueRange other) => Intersect(other) is not TextRange both || both._low.AsSpan().SequenceCompareTo(both.High) < 0;

    public override ValueRange? Intersect(ValueRange other) => other is not TextRange text ? null : new TextRange(
        _low.AsSpan().SequenceCompareTo(text._low) > 0 ? _low : text._low,
        High.AsSpan().SequenceCompareTo(text.High) < 0 ? High : text.High);

    public override bool Equals(object? obj) =>
        obj is TextRange other && _low.AsSpan().SequenceEqual(other._low) && (_high is null) == (other._high is null) && _high.AsSpan().SequenceEqual(other._high);

    public override int GetHashCode() => (int)(Checksum.Of(_low) + (31 * Checksum.Of(_high)));

    public override string ToString()
    {
        if (_high is null)
            return $"equal to {Quote(_low)}";
        if (_low.Length > 0 && _high.AsSpan().SequenceEqual([.. _low, AboveAll]))
            return $"starting with {Quote(_low)}";

        string? from = _low switch { [] => null, [.. var bound, Least] => $"above {Quote(bound)}", _ => $"at least {Quote(_low)}" };
        string? to = _high switch { [AboveAll] => null, [.. var bound, Least or AboveAll] => $"at most {Quote(bound)}", _ => $"below {Quote(_high)}" };
        return from is not null && to is not null ? $"{from} and {to}" : from ?? to ?? "with any value";
    }
}

/// <summary>The texts from which <c>normalize-space()</c> makes a given one.</summary>
internal sealed class CollapsedText(byte[] text) : ValueRange
{
    private byte[] Text => text;

    public override ValueOrder? OrderOfHit(ReadOnlySpan<byte> utf8) => (Spaces.Collapsed(utf8) ?? utf8).SequenceEqual(text) ? ValueOrder.Collapsed : null;

    public override void AddRuns(ref KeyRuns runs)
    {
        if (Spaces.Collapsed(text) is not null)
            return;
        runs.AddText(ValueOrder.Text, text);
        runs.AddText(ValueOrder.Collapsed, text);
    }

    public override bool MayOverlap(ValueRange other) => other is not CollapsedText || Equals(other);

    public override bool Equals(object? obj) => obj is CollapsedText other && text.AsSpan().SequenceEqual(other.Text);

    public override int GetHashCode() => (int)Checksum.Of(text);

    public override string ToString() => $"equal to {TextRange.Quote(text)} but for white space";
}
