// To be cut and joined, a value and its spelling are made one string. The steps of the spelling stand in it between
// characters that no XML can hold:
//
//   x ① … ② &#8230; ③ y      "x…y", with a reference in the middle
//   ④ a < b ⑤                 a CDATA section

using System.Text;
using ActorXml.Core.Documents;

namespace ActorXml.Core.Comparing;

internal static class MarkedText
{
    public const char OpenSection = '\u0004', CloseSection = '\u0005';

    private const char OpenLiteral = '\u0001', SourceFollows = '\u0002', CloseLiteral = '\u0003', OpenStep = '\u0006', CloseStep = '\u0007';

    public static string Of(TreeNode node)
    {
        if (node.Spelling.IsEmpty)
            return node.Value;
        ReadOnlySpan<char> value = node.Value;
        var text = new StringBuilder();
        bool isInSection = false;
        for (var steps = new SpellingReader(node.Spelling); steps.Next();)
        {
            if (steps.Op is SpellingOp.OpenCData or SpellingOp.CloseCData)
            {
                isInSection = steps.Op == SpellingOp.OpenCData;
                text.Append(isInSection ? OpenSection : CloseSection);
            }
            else if (steps.Op is SpellingOp.Run or SpellingOp.Literal)
            {
                text.Append(steps.Op == SpellingOp.Run ? value[..steps.Count] : Literals(value[..steps.Count], steps.Text));
                value = value[steps.Count..];
            }
            else
            {
                var step = new ByteWriter();
                step.Step(steps.Op, steps.Count, steps.Bytes);
                text.Append(OpenStep).Append(Convert.ToHexString(step.Written)).Append(CloseStep);
            }
        }

        return text.Append(value).Append(isInSection ? $"{CloseSection}" : "").ToString();
    }

    public static (string Value, byte[] Spelling) Split(string text)
    {
        var value = new StringBuilder();
        var spelling = new ByteWriter(16);
        bool isInSection = false;
        for (ReadOnlySpan<char> rest = text; !rest.IsEmpty;)
        {
            int run = rest.IndexOfAnyInRange(OpenLiteral, CloseStep);
            value.Append(run < 0 ? rest : rest[..run]);
            if (run < 0)
                break;
            if (run > 0)
                spelling.Step(SpellingOp.Run, run);

            var unit = FirstUnit(rest[run..]);
            rest = rest[(run + unit.Length)..];
            if (unit[0] == OpenLiteral)
            {
                int source = unit.IndexOf(SourceFollows);
                value.Append(unit[1..source]);
                spelling.Step(SpellingOp.Literal, unit[(source + 1)..^1], source - 1);
            }
            else if (unit[0] == OpenStep)
            {
                spelling.Raw(Convert.FromHexString(unit[1..^1]));
            }
            else if (isInSection != (unit[0] == OpenSection))
            {
                isInSection = !isInSection;
                spelling.Step(isInSection ? SpellingOp.OpenCData : SpellingOp.CloseCData);
            }
        }

        return (value.ToString(), spelling.ToArray());
    }

    /// <summary>One character, or one step of the spelling. A text can be cut between any two of these.</summary>
    public static ReadOnlySpan<char> FirstUnit(ReadOnlySpan<char> text) => text[0] switch
    {
        OpenLiteral => text[..(text.IndexOf(CloseLiteral) + 1)],
        OpenStep => text[..(text.IndexOf(CloseStep) + 1)],
        _ => text[..1],
    };

    /// <summary>Whether the source has white space there. A reference to a space is none.</summary>
    public static bool IsSpace(ReadOnlySpan<char> unit) => XmlChars.IsWhiteSpace(SourceOf(unit));

    public static bool IsLineEnd(ReadOnlySpan<char> unit) => SourceOf(unit) is ['\r' or '\n', ..];

    public static bool IsAllSpace(ReadOnlySpan<char> text)
    {
        while (!text.IsEmpty && FirstUnit(text) is var unit && IsSpace(unit))
            text = text[unit.Length..];
        return text.IsEmpty;
    }

    private static ReadOnlySpan<char> SourceOf(ReadOnlySpan<char> unit) => unit[0] == OpenLiteral ? unit[(unit.IndexOf(SourceFollows) + 1)..^1] : unit;

    /// <summary>The white space around the root is one literal without a value. Each of its line ends and spaces becomes a unit.</summary>
    private static string Literals(ReadOnlySpan<char> value, string source)
    {
        if (!value.IsEmpty || !XmlChars.IsWhiteSpace(source))
            return $"{OpenLiteral}{value}{SourceFollows}{source}{CloseLiteral}";
        var units = new StringBuilder();
        for (ReadOnlySpan<char> rest = source; !rest.IsEmpty;)
        {
            int length = rest.StartsWith("\r\n") ? 2 : 1;
            units.Append(OpenLiteral).Append(SourceFollows).Append(rest[..length]).Append(CloseLiteral);
            rest = rest[length..];
        }

        return units.ToString();
    }
}
