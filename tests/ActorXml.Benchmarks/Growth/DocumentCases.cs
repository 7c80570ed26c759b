using System.Xml.XPath;

namespace ActorXml.Benchmarks;

/// <summary>Whole documents of each shape, going in and coming out.</summary>
internal static class DocumentCases
{
    private static readonly (string Name, int Size, Func<Trial, string> Text)[] Shapes =
    [
        ("wide", 5000, t => t.List),
        ("deep", 500, t => Trial.Root(t.Each(_ => "\n<p:e>") + t.Each(_ => "</p:e>"))),
        ("many attributes", 5000, t => Trial.Root($"<p:e{t.Each(i => $"\n    q:a{i}='{i}'")}/>")),
        ("many names", 3000, t => t.Lines(i => $"<p:e{i} a{i}='1'/>")),
        ("many namespaces", 3000, t => t.Lines(i => $"<e xmlns='urn:{i}'/>")),
        ("many prefixes on one element", 2000, t => Trial.Root($"<p:e{t.Each(i => $"\n    xmlns:n{i}='urn:{i}'")}>{t.Each(i => $"\n    <n{i}:f/>")}</p:e>")),
        ("one text of many pieces", 10_000, t => Trial.Root(t.Each(i => $"{i} &#233;&amp;<![CDATA[<]]>\r\n"))),
        ("many entities", 2000, t => $"<!DOCTYPE p:r [{t.Each(i => $"\n<!ENTITY t{i} 'text {i}'>")}]>{t.Lines(i => $"<p:e>&t{i};</p:e>")}"),
        ("many comments beside the root", 5000, t => t.Each(i => $"<!--{i}-->\n") + Trial.Root("")),
    ];

    public static IEnumerable<GrowthCase> All =>
    [
        .. Shapes.Select(shape => new GrowthCase($"import: {shape.Name}", shape.Size, t => ImportAsync(t, shape.Text(t))) { KnownSquare = shape.Name == "deep" ? Growth.LongLabels : null }),
        .. Shapes.Select(shape => new GrowthCase($"export: {shape.Name}, also canonical and indented", shape.Size, t => ExportAsync(t, shape.Text(t), indents: shape.Name != "deep"))),
        new("export: every element of many names, printed", 2000, async t =>
        {
            await t.ImportAsync(t.Lines(i => $"<e{i} xmlns='urn:{i}'/>"));
            await t.MeasureAsync(() => t.EditAsync(async root => t.Expect(t.N, (await root.QueryAsync("*")).Count)));
        }),
        new("export: XmlReader and XElement", 5000, async t =>
        {
            await t.ImportAsync(t.List);
            await t.MeasureAsync(() => t.EditAsync(async root => t.Expect(t.N, (await root.ToXElementAsync()).Elements().Count())));
        }),
        new("export: XPathNavigator over children", 5000, t => NavigateAsync(t, t.List, "count(/*/*[following-sibling::*[1] or preceding-sibling::*[1]])")),
        new("export: XPathNavigator over attributes", 2000, t => NavigateAsync(t, Trial.Root($"<p:e{t.Each(i => $" a{i}='1'")}/>"), "sum(//@*)")),
    ];

    private static async Task ImportAsync(Trial t, string xml)
    {
        await t.MeasureAsync(() => t.ImportAsync(xml));
        await t.ExpectTextAsync(xml);
    }

    /// <summary>The indentation of a deep document is itself the square of its depth.</summary>
    private static async Task ExportAsync(Trial t, string xml, bool indents)
    {
        await t.ImportAsync(xml);
        await t.MeasureAsync(async () =>
        {
            await t.ExpectTextAsync(xml);
            t.Expect(true, (await t.ExportAsync(new() { Canonical = true })).EndsWith("</p:r>", StringComparison.Ordinal));
            t.Expect(true, (await t.ExportAsync(new() { Indent = indents })).Contains("</p:r>", StringComparison.Ordinal));
        });
    }

    private static async Task NavigateAsync(Trial t, string xml, string xpath)
    {
        await t.ImportAsync(xml);
        using var snapshot = await t.Store.ReadAsync(Trial.Document);
        await t.MeasureAsync(() => Task.Run(() => t.Expect(t.N, (double)snapshot.CreateNavigator().Evaluate(XPathExpression.Compile(xpath)))));
    }
}
