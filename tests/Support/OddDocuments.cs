using System.Text;

namespace ActorXml.Testing;

/// <summary>
/// Makes well-formed documents in every odd spelling that XML allows. Elements of the document itself (not those of its
/// entities) have a unique attribute <c>k</c>, by which <see cref="Sources"/> gives the text that each was written as.
/// </summary>
internal sealed class OddDocuments
{
    private static readonly string[] LineEnds = ["\n", "\r\n", "\r"];
    private static readonly string[] Names = ["a", "b", "item", "p:c", "q:d", "é", "x-y.z", "typed"];
    private static readonly string[] AttributeNames = ["id", "n", "p:n", "q:m", "xml:lang", "tokens", "ü"];

    private static readonly string[] Characters =
    [
        "word", "x", " ", "  ", "\t", "é", "&amp;", "&lt;", "&gt;", "&#62;", "&quot;", "&apos;", "&#10;", "&#xD;", "&#13;", "&#9;", "&#32;",
        "&#x20AC;", "&#8364;", "&#x1f600;", "&#0065;", "]", "]]", ">", "'", "\"",
    ];

    private readonly Random _random;
    private readonly string _lineEnd;
    private readonly bool _hasDoctype;
    private readonly bool _isUnicode;
    private readonly int _oddness;
    private int _elements;

    public OddDocuments(int seed)
    {
        _random = new Random(seed);
        _lineEnd = Pick(LineEnds);
        _oddness = Pick([2, 4, 20]);
        _hasDoctype = Chance(2);
        (string? label, Encoding, bool mark) = Pick<(string?, Encoding, bool)>(
        [
            (null, Encoding.UTF8, false), (null, Encoding.UTF8, true), ("utf-8", Encoding.UTF8, false), ("UTF-16", Encoding.Unicode, true),
            ("UTF-16", Encoding.BigEndianUnicode, true), ("ISO-8859-1", Encoding.Latin1, false),
        ]);
        _isUnicode = Encoding != Encoding.Latin1;

        string declaration = label is null && Chance(2) ? ""
            : $"<?xml{Space()}version{EqualsSign()}{Quoted("1.0")}{(label is null ? "" : $"{Space()}encoding={Quoted(label)}")}{MaybeSpace()}?>";
        Text = declaration + Misc() + (_hasDoctype ? Doctype() + Misc() : "") + Element(0) + Misc();
        Bytes = [.. mark ? Encoding.GetPreamble() : [], .. Encoding.GetBytes(Text)];
    }

    public Encoding Encoding { get; }

    public string Text { get; }

    public byte[] Bytes { get; }

    public Dictionary<string, string> Sources { get; } = [];

    /// <summary>Another text in this document's encoding.</summary>
    public byte[] Encode(string text) => [.. Bytes[..^Encoding.GetByteCount(Text)], .. Encoding.GetBytes(text)];

    /// <summary>The text with a comment in the place of an element other than the root, if there is one.</summary>
    public string WithoutElement(int choice) => Sources.Count == 1 ? Text : Text.Replace(Sources[$"k{1 + (choice % (Sources.Count - 1))}"], "<!--gone-->");

    private T Pick<T>(T[] choices) => choices[_random.Next(choices.Length)];

    private bool Chance(int oneIn) => _random.Next(oneIn) == 0;

    private string Repeat(int most, Func<string> part) => string.Concat(Enumerable.Range(0, _random.Next(most + 1)).Select(_ => part()));

    private string LineEnd() => Chance(_oddness) ? Pick(LineEnds) : _lineEnd;

    private string Space() => Chance(_oddness) ? Pick(["  ", "\t", LineEnd(), LineEnd() + "  "]) : " ";

    private string MaybeSpace() => Chance(_oddness) ? Space() : "";

    private string EqualsSign() => $"{MaybeSpace()}={MaybeSpace()}";

    private string Quoted(string value) => Chance(_oddness) ? $"'{value.Replace("'", "&#39;")}'" : $"\"{value.Replace("\"", "&#34;")}\"";

    private string Misc() => Repeat(3, () => Pick([LineEnd(), Space(), Comment(), Instruction()]));

    private string Unescaped() => Repeat(3, () => Pick(["note", " ", "<", "&", "]", "é", LineEnd()]));

    private string Comment() => $"<!--{Unescaped()}-->";

    private string Instruction() => Chance(4) ? "<?go?>" : $"<?go{Space()}{Unescaped()}?>";

    private string Character() => _random.Next(12) switch
    {
        0 => LineEnd(),
        1 when _isUnicode => Pick(["日本", "😀"]),
        2 when _hasDoctype => Pick(["&plain;", "&nothing;", "&nested;", "&lines;"]),
        _ => Pick(Characters),
    };

    private string Doctype() =>
        $"<!DOCTYPE{Space()}root{Space()}[{LineEnd()}" +
        $"<!ENTITY plain {Quoted("plain ]] text")}><!ENTITY nothing ''>{Comment()}<!ENTITY nested '(&plain;&#38;#60;)'>{LineEnd()}" +
        $"<!ENTITY lines 'one{LineEnd()}two'><!ENTITY marked 'pre<b  n=\"1\">&plain;</b >post'>{Instruction()}" +
        "<!ENTITY whole '<typed tokens=\" u  v\"/><!--c--><p:c></p:c>'><!ENTITY both '&whole;&marked;'>" +
        $"<!ATTLIST typed tokens NMTOKENS #IMPLIED mode (on|off) 'on'{Space()}fixed CDATA #FIXED ' f '>]{MaybeSpace()}>";

    private string Element(int depth)
    {
        string name = depth == 0 ? "root" : Pick(Names), key = $"k{_elements++}";

        // Tokens are never one space alone, which XmlReader fails to trim.
        var attributes = AttributeNames.Where(_ => Chance(5))
            .Select(a => (Name: a, Value: Repeat(2, Character) + (a == "tokens" ? "t" : "") + Repeat(2, Character)))
            .Append((Name: "k", Value: key)).ToList();
        if (depth == 0 || Chance(10))
            attributes.AddRange([("xmlns:p", Pick(["urn:p", "urn:&#112;2"])), ("xmlns:q", "urn:q")]);
        if (Chance(10))
            attributes.Add(("xmlns", Pick(["urn:default", ""])));
        string start = $"<{name}{string.Concat(attributes.OrderBy(_ => _random.Next()).Select(a => Space() + a.Name + EqualsSign() + Quoted(a.Value)))}{MaybeSpace()}";
        string content = depth < 4 ? Content(depth) : "";
        return Sources[key] = content.Length == 0 && !Chance(3) ? start + "/>" : $"{start}>{content}</{name}{MaybeSpace()}>";
    }

    private string Content(int depth)
    {
        var content = new StringBuilder();
        for (int parts = depth == 0 ? 12 : _random.Next(7); parts > 0; parts--)
        {
            string part = _random.Next(12) switch
            {
                < 4 => Element(depth + 1),
                4 => Chance(2) ? Comment() : Instruction(),
                5 => $"<![CDATA[{Unescaped()}]]>",
                6 when _hasDoctype => Pick(["&marked;", "&whole;", "&both;"]),
                _ => Character(),
            };
            content.Append(part == ">" && content is [.., ']', ']'] ? "&gt;" : part);
        }

        return content.ToString();
    }
}
