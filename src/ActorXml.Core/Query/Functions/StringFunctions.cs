using System.Text;

namespace ActorXml.Core.Query;

internal static class StringFunctions
{
    public static readonly Function[] All =
    [
        new("string-join", 1, 2, Yields.Text, (in a) => Join(a)),
        Mapping("upper-case", text => text.Replace("ß", "SS", StringComparison.Ordinal).ToUpperInvariant()),
        Mapping("lower-case", text => text.ToLowerInvariant()),
        Mapping("encode-for-uri", Uri.EscapeDataString),
        CoreFunctions.Search("ends-with", Yields.Boolean, (text, part) => Item.Of(text.EndsWith(part, StringComparison.Ordinal))) with { InXPath1 = null },
        new("compare", 2, 3, Yields.Number, (in a) => Compare(a) is { } order ? Item.Of((long)Math.Sign(order)) : Sequence.Empty),
        new("codepoint-equal", 2, 2, Yields.Boolean, (in a) => Compare(a) is { } order ? Item.Of(order == 0) : Sequence.Empty),
        new("string-to-codepoints", 1, 1, Yields.Number, (in a) => Sequence.Of(a.Text(0).EnumerateRunes().Select(rune => Item.Of((long)rune.Value)))),
        new("codepoints-to-string", 1, 1, Yields.Text, FromCodePoints),
        new("normalize-unicode", 1, 2, Yields.Text, NormalizeUnicode),
    ];

    private static Function Mapping(string name, Func<string, string> map) => new(name, 1, 1, Yields.Text, (in a) =>
    {
        string text = a.Text(0);
        a.Run.Budget.RequireText(text.Length);
        string result = map(text);
        a.CheckLength(result.Length);
        return Item.Of(result);
    });

    private static Sequence Join(Arguments a)
    {
        string separator = a.Count > 1 ? a.RequiredText(1) : "";
        var text = new StringBuilder();
        var holding = default(QueryMemory.Holding);
        string before = "";
        a.ForEach(0, item =>
        {
            string value = item.StringValue;
            long more = (long)before.Length + value.Length;
            a.CheckLength(text.Length + more);
            holding.Add(more * sizeof(char));
            text.Append(before).Append(value);
            before = separator;
        });
        holding.Drop();
        return Item.Of(text.ToString());
    }

    private static int? Compare(in Arguments a)
    {
        a.Collation(2);
        return a.OptionalText(0) is { } left && a.OptionalText(1) is { } right ? CodePoints.Compare(left, right) : null;
    }

    private static Sequence FromCodePoints(in Arguments a)
    {
        var text = new StringBuilder();
        foreach (var item in a[0])
        {
            a.Run.Poll();
            long code = a.Convert(0, item.Atomized(), ItemType.Integer).AsInteger;
            text.Append(Lexical.IsCharacter(code) ? char.ConvertFromUtf32((int)code) : throw a.Error("FOCH0001", $"XML does not allow the character {code}."));
            a.CheckLength(text.Length);
        }

        return Item.Of(text.ToString());
    }

    private static Sequence NormalizeUnicode(in Arguments a)
    {
        string text = a.Text(0), name = a.Count > 1 ? a.RequiredText(1).Trim().ToUpperInvariant() : "NFC";
        NormalizationForm? form = name switch
        {
            "" => null,
            "NFC" => NormalizationForm.FormC,
            "NFD" => NormalizationForm.FormD,
            "NFKC" => NormalizationForm.FormKC,
            "NFKD" => NormalizationForm.FormKD,
            _ => throw a.Error("FOCH0003", $"The normalization form '{name}' is not supported."),
        };
        try
        {
            return Item.Of(form is null ? text : text.Normalize(form.Value));
        }
        catch (ArgumentException)
        {
            throw a.Error("FOCH0001", "The string is not valid Unicode.");
        }
    }
}
