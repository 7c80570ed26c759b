using System.Text;
using System.Text.RegularExpressions;
using System.Xml;
using System.Xml.Linq;
using System.Xml.XPath;

namespace ActorXml.Lab.Scripts;

/// <summary>How a script writes names, content and results, given the prefixes that it declares.</summary>
internal sealed partial class Notation
{
    private readonly XmlNamespaceManager _prefixes = new(new NameTable());

    public Notation(IReadOnlyDictionary<string, string> namespaces)
    {
        Namespaces = namespaces;
        foreach (var (prefix, uri) in namespaces)
            _prefixes.AddNamespace(prefix, uri);
    }

    public IReadOnlyDictionary<string, string> Namespaces { get; }

    /// <summary><c>$a/b</c> is the path <c>./b</c> from the node kept as <c>$a</c>.</summary>
    public static (string? Variable, string Path) SplitVariable(string xpath) =>
        Variable().Match(xpath) is { Success: true } match ? (match.Value, $".{xpath[match.Length..]}") : (null, xpath);

    /// <summary>Whether it calls <c>id()</c> with anything but one ID in quotes.</summary>
    public static bool ComputesIds(string xpath) => IdCall().Count(xpath) > LiteralId().Count(xpath);

    /// <summary>Quotes text that would not survive as the rest of a line.</summary>
    public static string Quote(string text) => text is "" or ['"', ..] || text != text.Trim() || text.AsSpan().ContainsAny('\n', '\r')
        ? $"\"{text.Replace(@"\", @"\\").Replace("\n", @"\n").Replace("\r", @"\r")}\""
        : text;

    public static string Unquote(string text) => text is ['"', .., '"']
        ? Escape().Replace(text[1..^1], escape => escape.Value[1] switch { 'n' => "\n", 'r' => "\r", _ => @"\" })
        : text;

    /// <summary>XML with expanded names and no declarations, so that two trees are equal when their text is.</summary>
    public static string Print(XContainer tree)
    {
        var text = new StringBuilder();
        Print(tree, text);
        return text.ToString();
    }

    public XName Name(string name) => name.Split(':', 2) is [var prefix, var local]
        ? XName.Get(local, _prefixes.LookupNamespace(prefix) ?? throw new ActorXmlException($"The prefix '{prefix}' is not declared. Add 'namespace {prefix}: URI' before the steps."))
        : XName.Get(name);

    /// <summary>One element, comment or processing instruction, or else text.</summary>
    public XNode Content(string xml)
    {
        if (xml[0] != '<')
            return new XText(Unquote(xml));
        using var reader = XmlReader.Create(new StringReader($"<_>{xml}</_>"), new() { NameTable = _prefixes.NameTable }, new XmlParserContext(null, _prefixes, null, XmlSpace.None));
        var holder = XElement.Load(reader, LoadOptions.PreserveWhitespace);
        var node = holder.FirstNode == holder.LastNode ? holder.FirstNode! : throw new ActorXmlException($"'{xml}' is more than one node.");
        node.Remove();
        return node;
    }

    /// <summary>The operations of a patch in a <c>diff</c> that declares the script's prefixes.</summary>
    public XDocument Patch(string operations)
    {
        var declarations = Namespaces.Select(binding => $" {new XAttribute(XNamespace.Xmlns + binding.Key, binding.Value)}");
        return XDocument.Parse($"<diff{string.Concat(declarations)}>{operations}</diff>", LoadOptions.PreserveWhitespace);
    }

    /// <summary>LINQ to XML has no <c>id()</c>, so one with a literal becomes the search that it stands for.</summary>
    public XPathExpression Compile(string xpath) =>
        XPathExpression.Compile(LiteralId().Replace(xpath, call => $"(//*[@id={call.Groups["id"]} or @xml:id={call.Groups["id"]}])[1]"), _prefixes);

    private static void Print(XNode node, StringBuilder text)
    {
        if (node is not XContainer container)
        {
            text.Append(node switch { XText run => Escaped(run.Value), XDocumentType => "", _ => node.ToString(SaveOptions.DisableFormatting) });
            return;
        }

        var element = node as XElement;
        if (element is not null)
        {
            text.Append('<').Append(element.Name);
            foreach (var attribute in element.Attributes().Where(attribute => !attribute.IsNamespaceDeclaration))
                text.Append(' ').Append(attribute.Name).Append("=\"").Append(Escaped(attribute.Value).Replace("\"", "&quot;")).Append('"');
            text.Append(element.FirstNode is null ? "/>" : ">");
        }

        foreach (var child in container.Nodes())
            Print(child, text);
        if (element?.FirstNode is not null)
            text.Append("</").Append(element.Name).Append('>');
    }

    private static string Escaped(string text) => text.Replace("&", "&amp;").Replace("<", "&lt;").Replace("\n", "&#10;").Replace("\r", "&#13;");

    [GeneratedRegex(@"^\$\w+(?=$|/)")]
    private static partial Regex Variable();

    [GeneratedRegex(@"\\[nr\\]")]
    private static partial Regex Escape();

    [GeneratedRegex("""(?<![\w:.-])id\((?<id>'[^'\s]*'|"[^"\s]*")\)""")]
    private static partial Regex LiteralId();

    [GeneratedRegex(@"(?<![\w:.-])id\s*\(")]
    private static partial Regex IdCall();
}
