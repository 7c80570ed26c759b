using System.Xml.Linq;
using ActorXml.Lab.Contest;
using static System.FormattableString;

namespace ActorXml.Cli.Contest;

/// <summary>A contest's result as one HTML page, which has no script and loads nothing.</summary>
internal static class ContestPage
{
    private const string Title = "ActorXml lock contest";
    private const int MaxFaultsShown = 20;

    public static string Of(ContestResult result)
    {
        using var style = new StreamReader(typeof(ContestPage).Assembly.GetManifestResourceStream("ActorXml.Cli.Contest.page.css")!);
        var body = Tag(
            "body",
            Tag("h1", Title),
            Tag("p", Class("note"), ContestTable.Conditions(result)),
            Tag("ul", Class("findings"), Findings.Of(result).Select(finding => Tag("li", finding)), Verdict(result)),
            Measure.Plotted.Select(measure => Section(measure, result)),
            Tag("section", Tag("h2", "What decided the result"), Measure.All.Except(Measure.Plotted).Select(measure => new[] { Tag("p", Class("note"), measure.Explanation), Figures(measure, result) })),
            Method(result));
        return $"""
            <!DOCTYPE html>
            <html lang="en">
            <head><meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1"><title>{Title}</title>
            <style>{style.ReadToEnd()}</style></head>
            {body.ToString(SaveOptions.DisableFormatting)}
            </html>

            """;
    }

    /// <summary>The empty string gives an empty element its end tag, which HTML needs.</summary>
    private static XElement Tag(string name, params object?[] content) => new(name, "", content);

    private static XAttribute Class(string name) => new("class", name);

    private static XElement Verdict(ContestResult result) => result.Runs.SelectMany(run => run.Faults.Select(fault => $"{run.Entrant}: {fault}")).ToList() is { Count: > 0 } faults
        ? Tag("li", Class("failed"), $"The check found {Sizes.Count(faults.Count, "fault")}.", Tag("ul", faults.Take(MaxFaultsShown).Select(fault => Tag("li", fault))))
        : Tag("li", Class("passed"), "The document's invariants held after every run.");

    private static XElement Section(Measure measure, ContestResult result)
    {
        var withDepth = result.Runs.Where(run => run.Entrant.LockDepth is not null).ToList();
        int? deepest = withDepth.Max(run => run.Entrant.LockDepth);
        string caption = deepest is null ? "By protocol" : $"By protocol, at depth {deepest}";
        var grey = withDepth.Count < result.Runs.Count ? Tag("p", Class("legend"), "Grey protocols have no lock depth, and ran once.") : null;
        return Tag(
            "section",
            Tag("h2", measure.Title),
            Tag("p", Class("note"), measure.Explanation),
            Tag(
                "div",
                Class("plots"),
                withDepth.Any(run => run.Entrant.LockDepth != deepest) ? Tag("figure", Tag("figcaption", "By lock depth"), Plots.Lines(measure, withDepth), Legend(withDepth)) : null,
                Tag("figure", Tag("figcaption", caption), Plots.Bars(measure, [.. result.Runs.Where(run => (run.Entrant.LockDepth ?? deepest) == deepest)]), grey)),
            Figures(measure, result));
    }

    private static IEnumerable<XElement> Legend(List<RunResult> runs) =>
        from family in new[] { (Name: "taDOM", Members: Families.TaDom), (Name: "Multi-granularity", Members: Families.MultiGranularity) }
        let present = family.Members.Intersect(runs.Select(run => run.Entrant.Protocol)).ToList()
        where present.Count > 0
        select Tag("p", Class("legend"), Tag("b", family.Name), present.Select(protocol =>
            Tag("span", Tag("i", new XAttribute("style", $"color:{Plots.KeyOf(protocol).Colour}"), Plots.KeyOf(protocol).Sign), protocol.ShortName())));

    /// <summary>Every run's value, shaded by its share of the highest.</summary>
    private static XElement Figures(Measure measure, ContestResult result)
    {
        var depths = result.Runs.Select(run => run.Entrant.LockDepth).OfType<int>().Distinct().ToList();
        double highest = Math.Max(double.Epsilon, result.Runs.Max(run => measure.Of(run.Score)) ?? 0);
        XElement Cell(RunResult run) => Tag(
            "td",
            run.Entrant.LockDepth is null && depths.Count > 1 ? new XAttribute("colspan", depths.Count) : null,
            new XAttribute("style", Invariant($"background:rgba(59,115,209,{0.4 * (measure.Of(run.Score) ?? 0) / highest:0.00})")),
            Measure.Text(measure.Of(run.Score)));
        var table = Tag(
            "table",
            Class("figures"),
            depths.Count > 0 ? Tag("tr", Tag("th", "Lock depth"), depths.Select(depth => Tag("th", depth))) : null,
            result.Runs.GroupBy(run => run.Entrant.Protocol).Select(protocol => Tag("tr", Tag("th", protocol.Key.ShortName()), protocol.Select(Cell))));
        return Tag("details", Tag("summary", $"{measure.Title}: every run"), Tag("div", Class("scrolls"), table));
    }

    private static XElement Method(ContestResult result) => Tag(
        "section",
        Tag("h2", "Method"),
        Tag("p", "The experiment follows Härder, Bächle and Mathis, “Transactional Support in Native XML Databases”, where multi-granularity locking reached about half of taDOM's throughput and a lock depth of at least 2 was needed. The paper gives neither its document nor its transactions, so these are ActorXml's own."),
        Tag("p", "The document is a library with the levels 0 library, 1 catalog, 2 topic, 3 book, 4 chapters, 5 chapter, 6 paragraph and 7 text. At lock depth n, an access below level n locks the whole subtree at that level. Each client draws one transaction after another from this mix, picks its topic and book with a skew towards popular ones, pauses three or four times inside it with its locks held, and runs it again after an abort. All are serializable, and every commit is synced."),
        Tag("table", Class("mix"), Mix.Types.Select(type => Tag("tr", Tag("th", type.Name), Tag("td", $"{type.Percent}%"), Tag("td", type.Description)))),
        Tag("p", Invariant($"Each run has a fresh store, and warms up for {result.Rules.WarmUpSeconds:0.###} s. Afterwards every counter in the document is held against the commits that the clients saw, and against the loans, paragraphs and names that it counts. The number of nodes, the labels and the indexes are checked too.")));
}
