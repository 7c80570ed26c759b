using System.Text;
using ActorXml.Core.Documents;

namespace ActorXml.Core.Query;

/// <summary>The functions of XPath 1.0, which XQuery has too.</summary>
internal static class CoreFunctions
{
    private static readonly NodeTest LanguageAttribute = new(NodeKind.Attribute, QName.XmlUri, "lang");

    public static readonly Function[] All =
    [
        new("last", 0, 0, Yields.Number, (in a) => a.Whole(a.Focus.Size)) { InXPath1 = 0, Needs = Need.Size },
        new("position", 0, 0, Yields.Number, (in a) => a.Whole(a.Focus.Position)) { InXPath1 = 0, Needs = Need.Position },
        new("count", 1, 1, Yields.Number, (in a) => a.Whole(a.CountOf(0))) { InXPath1 = 1 },
        new("id", 1, 2, Yields.Nodes, Id) { InXPath1 = 1, DefaultsToContext = true },
        OnContext("local-name", Yields.Text, (in a) => Item.Of(a.Node(0)?.Name.Local ?? "")),
        OnContext("namespace-uri", Yields.Text, (in a) => Item.Of(a.Node(0)?.Name.Uri ?? "", ItemType.AnyUri)),
        OnContext("name", Yields.Text, (in a) => Item.Of(a.Node(0)?.Name.ToString() ?? "")),
        OnContext("string", Yields.Text, (in a) => Item.Of(a.Stringified(0))),
        new("concat", 2, int.MaxValue, Yields.Text, Concat) { InXPath1 = int.MaxValue },
        Search("starts-with", Yields.Boolean, (text, part) => Item.Of(text.StartsWith(part, StringComparison.Ordinal))),
        Search("contains", Yields.Boolean, (text, part) => Item.Of(text.Contains(part, StringComparison.Ordinal))),
        Search("substring-before", Yields.Text, (text, part) => Item.Of(text[..Math.Max(0, text.IndexOf(part, StringComparison.Ordinal))])),
        Search("substring-after", Yields.Text, (text, part) => Item.Of(text.IndexOf(part, StringComparison.Ordinal) is >= 0 and var at ? text[(at + part.Length)..] : "")),
        new("substring", 2, 3, Yields.Text, Substring) { InXPath1 = 3 },
        OnContext("string-length", Yields.Number, (in a) => a.Whole(CodePoints.Count(a.TextOrContext(0)))),
        OnContext("normalize-space", Yields.Text, (in a) => Item.Of(string.Join(' ', CodePoints.Words(a.TextOrContext(0))))),
        new("translate", 3, 3, Yields.Text, Translate) { InXPath1 = 3 },
        new("boolean", 1, 1, Yields.Boolean, (in a) => Item.Of(a.Test(0))) { InXPath1 = 1 },
        new("not", 1, 1, Yields.Boolean, (in a) => Item.Of(!a.Test(0))) { InXPath1 = 1 },
        new("true", 0, 0, Yields.Boolean, (in _) => Item.Of(true)) { InXPath1 = 0 },
        new("false", 0, 0, Yields.Boolean, (in _) => Item.Of(false)) { InXPath1 = 0 },
        new("lang", 1, 2, Yields.Boolean, Lang) { InXPath1 = 1, DefaultsToContext = true },
        OnContext("number", Yields.Number, Number),
        new("sum", 1, 2, Yields.Anything, Sum) { InXPath1 = 1 },
        Rounding("floor", Math.Floor, Math.Floor),
        Rounding("ceiling", Math.Ceiling, Math.Ceiling),
        new("round", 1, 2, Yields.Number, (in a) => NumberFunctions.Round(a, halfToEven: false)) { InXPath1 = 1 },
    ];

    public static Function Search(string name, Yields yields, Func<string, string, Item> search) =>
        new(name, 2, 3, yields, (in a) =>
        {
            a.Collation(2);
            return search(a.Text(0), a.Text(1));
        })
        { InXPath1 = 2 };

    public static Function Rounding(string name, Func<double, double> inexact, Func<decimal, decimal> exact) =>
        new(name, 1, 1, Yields.Number, (in a) => Map(a, a.Number(0), inexact, exact)) { InXPath1 = 1 };

    /// <summary>Applies one of two functions to a number, and keeps its type.</summary>
    public static Item Map(in Arguments a, Item number, Func<double, double> inexact, Func<decimal, decimal> exact) => number.Type switch
    {
        ItemType.Integer => Item.Of(Numbers.ToInteger(exact(number.AsDecimal))),
        ItemType.Decimal => Item.Of(exact(number.AsDecimal)),
        ItemType.Float => Item.OfFloat((float)inexact(number.AsDouble)),
        ItemType.Double => a.Run.IsXPath1 ? Item.OfXPathNumber(inexact(number.AsDouble)) : Item.Of(inexact(number.AsDouble)),
        _ => number,
    };

    /// <summary>The part of a sequence or string of this length that arguments 2 and 3 select, counted from 0.</summary>
    public static (int Start, int Count) Window(in Arguments a, int length)
    {
        double first = Numbers.Round(a.Double(1)), end = a.Count > 2 ? first + Numbers.Round(a.Double(2)) : double.PositiveInfinity;
        double from = Math.Max(first, 1), to = Math.Min(end, length + 1.0);
        return from < to ? ((int)from - 1, (int)(to - from)) : (0, 0);
    }

    private static Function OnContext(string name, Yields yields, FunctionBody body) => new(name, 0, 1, yields, body) { InXPath1 = 1, DefaultsToContext = true };

    private static Sequence Id(in Arguments a)
    {
        var context = a.Node(1) ?? throw a.Mismatch(1, "a node", "empty");
        if (context is MemoryNode { Root.Kind: not NodeKind.Document } && !a.Run.IsXPath1)
            throw a.Error("FODC0001", "IDs are looked up in a document, and this node is in none.");
        List<Node> found = [];
        foreach (var item in a[0])
        {
            a.Run.Poll();
            found.AddRange(CodePoints.Words(XPathValues.ToText(item)).Select(context.ElementById).OfType<Node>());
        }

        DocumentOrder.Sort(found);
        return Sequence.Of(found, NodeOrder.Sorted);
    }

    private static Sequence Concat(in Arguments a)
    {
        string[] parts = new string[a.Count];
        long length = 0;
        for (int i = 0; i < parts.Length; i++)
            a.CheckLength(length += (parts[i] = a.Stringified(i)).Length);
        return Item.Of(string.Concat(parts));
    }

    private static Sequence Substring(in Arguments a)
    {
        string text = a.Text(0);
        var (start, count) = Window(a, CodePoints.Count(text));
        return Item.Of(CodePoints.Substring(text, start, count));
    }

    private static Sequence Translate(in Arguments a)
    {
        string text = a.Text(0);
        var replacements = new Dictionary<Rune, string>();
        var to = a.RequiredText(2).EnumerateRunes();
        foreach (var from in a.RequiredText(1).EnumerateRunes())
            replacements.TryAdd(from, to.MoveNext() ? to.Current.ToString() : "");

        a.Run.Budget.RequireText(text.Length);
        var result = new StringBuilder(text.Length);
        foreach (var rune in text.EnumerateRunes())
            result.Append(replacements.GetValueOrDefault(rune) ?? rune.ToString());
        return Item.Of(result.ToString());
    }

    private static Sequence Lang(in Arguments a)
    {
        string wanted = a.Text(0);
        List<Node> found = [];
        for (var node = a.Node(1); node is not null && found.Count == 0; node = found.Count == 0 ? node.Parent : null)
            node.Select(Axis.Attribute, LanguageAttribute, found, 1);
        return Item.Of(found.Count > 0 && (found[0].StringValue + "-").StartsWith(wanted + "-", StringComparison.OrdinalIgnoreCase));
    }

    private static Sequence Number(in Arguments a)
    {
        var item = a.Atomic(0);
        if (a.Run.IsXPath1)
            return Item.OfXPathNumber(XPathValues.ToNumber(item));
        if (item.IsNumeric || item.Type == ItemType.Boolean)
            return Casts.To(ItemType.Double, item);
        return Item.Of(item.Type is ItemType.String or ItemType.Untyped && Numbers.TryParseDouble(item.StringValue, out double parsed) ? parsed : double.NaN);
    }

    private static Sequence Sum(in Arguments a)
    {
        if (!a.Run.IsXPath1)
            return NumberFunctions.Total(a).Sum is { IsNone: false } total ? total : a.Count > 1 ? a.Atomic(1) : Item.Of(0L);

        double sum = 0;
        if (a.IsNodes(0))
            a.ForEach(0, item => sum += XPathValues.ToNumber(item));
        else
            sum = a.Collection(0).Items().Sum(XPathValues.ToNumber);
        return Item.OfXPathNumber(sum);
    }
}
