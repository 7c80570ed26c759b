// A spelling says where a node's source text differs from what the writer makes of its value and the document's style.
//
// Invariant: a spelling is right wherever its node stands in the document. What depends on the surroundings (a DTD
// default, collapsed spaces, the other nodes of an entity, the characters before a text) is checked by the writer, which
// falls back to the regular form. So an edit has to mend only the spelling of a node whose value it changes.

namespace ActorXml.Core.Documents;

/// <summary>What editing does with spellings. Null is the regular spelling.</summary>
internal static class Spelling
{
    /// <summary>For new text that was given as a CDATA section.</summary>
    public static byte[]? CData { get; } = [(byte)SpellingOp.OpenCData];

    public static byte[] Defaulted { get; } = [(byte)SpellingOp.Defaulted];

    public static bool IsDefaulted(ReadOnlySpan<byte> spelling) => spelling is [(byte)SpellingOp.Defaulted];

    public static byte[]? AfterValueChange(NodeKind kind, byte[]? old) => kind switch
    {
        _ when old is null => null,
        NodeKind.Text => old is [(byte)SpellingOp.OpenCData, ..] && !Has(old, SpellingOp.CloseCData) ? CData : null,
        NodeKind.Element or NodeKind.Trivia => old,
        _ => Only(old, op => op is SpellingOp.Space or SpellingOp.EqualsSign or SpellingOp.OtherQuote),
    };

    public static byte[]? AfterRename(NodeKind kind, byte[]? old) => kind.IsInTag() && IsDefaulted(old) ? null : old;

    /// <summary>For an element that has lost its last child, so that it keeps both of its tags.</summary>
    public static byte[]? AfterEmptying(byte[]? old) =>
        Has(old, SpellingOp.Paired) || Has(old, SpellingOp.SelfClosed) ? old : [.. old ?? [], (byte)SpellingOp.Paired];

    /// <summary>An element's spelling without the steps that edits have left behind and that change nothing now.</summary>
    public static byte[]? AsWritten(byte[] spelling, bool hasChildren, TextStyle style) =>
        spelling.Length == 0 ? null
        : hasChildren ? Only(spelling, op => op is not (SpellingOp.Paired or SpellingOp.SelfClosed))
        : style.EmptyForm == EmptyElementForm.Paired ? Only(spelling, op => op != SpellingOp.Paired)
        : spelling;

    /// <summary>The part of an attribute's spelling that is the white space before its value.</summary>
    public static ReadOnlySpan<byte> AroundValue(ReadOnlySpan<byte> spelling) => Only(spelling, op => op is SpellingOp.Space or SpellingOp.EqualsSign);

    /// <summary>The rest, from the quote on.</summary>
    public static ReadOnlySpan<byte> OfValue(ReadOnlySpan<byte> spelling) => Only(spelling, op => op is not (SpellingOp.Space or SpellingOp.EqualsSign));

    public static bool Has(ReadOnlySpan<byte> spelling, SpellingOp op)
    {
        for (var steps = new SpellingReader(spelling); steps.Next();)
        {
            if (steps.Op == op)
                return true;
        }

        return false;
    }

    private static byte[]? Only(ReadOnlySpan<byte> spelling, Func<SpellingOp, bool> keeps)
    {
        var kept = new ByteWriter(16);
        for (var steps = new SpellingReader(spelling); steps.Next();)
        {
            if (keeps(steps.Op))
                kept.Step(steps.Op, steps.Count, steps.Bytes);
        }

        return kept.Length == 0 ? null : kept.ToArray();
    }
}
