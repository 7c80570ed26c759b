using System.Text;

namespace ActorXml.Core.Documents;

/// <summary>Reads an element's text straight from the rest of the page in which its subtree starts, without a seek and without keys.</summary>
/// <param name="records">The page, from the subtree's first record on.</param>
/// <param name="labelLength">The length of the element's label, which every further record of the subtree shares with the one before.</param>
/// <param name="synopsis">Says which records are text.</param>
internal ref struct TextRun(ReadOnlySpan<byte> records, int labelLength, PathSynopsis synopsis)
{
    private readonly ReadOnlySpan<byte> _records = records;
    private int _at;

    /// <summary>After the last piece, whether the subtree ended within the page. If not, there may be more text.</summary>
    private readonly bool IsWhole => _at < _records.Length;

    /// <summary>Null unless the text is one piece or none, and ends within the page.</summary>
    public string? TryRead() => !Next(out var first) ? (IsWhole ? "" : null) : !Next(out _) && IsWhole ? Encoding.UTF8.GetString(first) : null;

    /// <summary>Null if that cannot be told from this page, or if the text has other characters than ASCII.</summary>
    public bool? TryEquals(ReadOnlySpan<char> text)
    {
        for (; Next(out var piece); text = text[piece.Length..])
        {
            if (piece.Length > text.Length || !Ascii.Equals(piece, text[..piece.Length]))
                return Ascii.IsValid(text) ? false : null;
        }

        return IsWhole ? text.IsEmpty : null;
    }

    private bool Next(out ReadOnlySpan<byte> piece)
    {
        while (_at < _records.Length && new LeafRecord(_records, _at) is var record && (_at == 0 || record.Shared >= labelLength))
        {
            _at = record.End;
            var payload = _records[record.Payload..record.End];
            if (synopsis[NodeRecord.PathClassIdOf(payload)].Kind != NodeKind.Text)
                continue;
            piece = new NodeRecord(payload).Value;
            return true;
        }

        piece = default;
        return false;
    }
}
