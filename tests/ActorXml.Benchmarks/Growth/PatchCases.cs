using System.Xml.Linq;

namespace ActorXml.Benchmarks;

/// <summary>One patch of N operations.</summary>
internal static class PatchCases
{
    public static IEnumerable<GrowthCase> All =>
    [
        Patches("remove the first", (_, _) => "<remove sel='/p:r/p:e[1]'/>", "string-length(/*) = 5 * $n + 1"),
        Patches("remove the last", (i, n) => $"<remove sel='/p:r/*[{n + 1 - i}]'/>", "string-length(/*) = 5 * $n + 1"),
        Patches("remove by id, with white space", (i, _) => $"<remove sel=\"/p:r/p:e[@id='e{i}']\" ws='before'/>", "string-length(/*) = 1"),
        Patches("replace by position", (i, _) => $"<replace sel='/p:r/p:e[{i}]'><p:e>y</p:e></replace>", "count(//p:e[. = 'y']) = $n"),
        Patches("replace texts by position", (i, _) => $"<replace sel='/p:r/text()[{i}]'>y</replace>", "count(/*/text()[. = 'y']) = $n"),
        Patches("add by position", (i, _) => $"<add sel='/*/*[{(2 * i) - 1}]' pos='after'><p:f/></add>", "count(//p:f) = $n and /*/*[last()]/self::p:f"),
        Patches("add to one text", (_, _) => "<add sel='/p:r'>word </add>", "string-length(/*/text()[last()]) = 5 * $n + 1"),
        Patches("add attributes to one element", (i, _) => $"<add sel='/p:r' type='@a{i}'>{i}</add>", "count(/*/@*) = $n"),
    ];

    private static GrowthCase Patches(string name, Func<int, int, string> operation, string condition) => new($"patch: {name}", 1000, async t =>
    {
        await t.ImportAsync(t.List);
        var patch = XDocument.Parse($"<diff xmlns:p='urn:p'>{t.Each(i => operation(i, t.N))}</diff>");
        await t.MeasureAsync(() => t.EditAsync(async root => await root.PatchAsync(patch)));
        await t.ExpectAsync(condition);
    });
}
