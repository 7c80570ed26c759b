using ActorXml.Core.Documents;

namespace ActorXml.Core.Comparing;

/// <summary>Merges what belongs to a file as a whole: its declaration and encoding, its line ends and its DOCTYPE.</summary>
internal static class FormatMerge
{
    public static DocumentFormat Of(DocumentFormat old, DocumentFormat ours, DocumentFormat theirs, MergeState merge)
    {
        static (string, int) EncodingOf(DocumentFormat format) => (format.Declaration, format.Encoding.CodePage);
        var encoded = EncodingOf(ours) == EncodingOf(old) ? theirs : ours;
        if (MergeState.Clash(EncodingOf(old), EncodingOf(ours), EncodingOf(theirs)))
        {
            merge.Conflict("/", "was given two different XML declarations or encodings", old.Declaration, ours.Declaration, theirs.Declaration);
            encoded = merge.Prefer(ours, theirs);
        }

        bool hasOneEncoding = old.Encoding == ours.Encoding && old.Encoding == theirs.Encoding;
        bool hasMark = hasOneEncoding ? MergeState.Changed(old.HasByteOrderMark, ours.HasByteOrderMark, theirs.HasByteOrderMark) : encoded.HasByteOrderMark;
        var style = ours.Style.LineEnd == old.Style.LineEnd ? theirs.Style : ours.Style;
        string doctype = WordMerge.Of(old.Doctype, ours.Doctype, theirs.Doctype, merge, () => "/");
        return (doctype == theirs.Doctype ? theirs : ours).With(encoded, hasMark, style, doctype);
    }
}
