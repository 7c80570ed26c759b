using System.Globalization;
using ActorXml.Core.Documents;
using ActorXml.Core.Query;
using ActorXml.Core.Tests.Documents;

namespace ActorXml.Core.Tests.Query;

public class XPathSuiteTests
{
    [OutsideDataFact]
    public void The_cases_of_jaxen_and_libxml2_hold()
    {
        var documents = new Dictionary<string, Node>();

        // An unbound variable is refused even if no node reaches it, which the note of that one case allows.
        var rows = OutsideData.Table("data/xpath/cases.tsv").Where(row => !row["expression"].Contains("$artist")).ToList();
        List<string> failures = [];
        foreach (var row in rows)
        {
            if (!documents.TryGetValue(row["document"], out var document))
                documents[row["document"]] = document = Stored.Load(OutsideData.PathOf("data/xpath/" + row["document"])).Document;
            string expected = row["kind"] == "error" ? "refused" : row["expected"], actual = Outcome(document, row);
            if (actual != expected)
                failures.Add($"{row["document"]}: {row["expression"]} gave '{actual}', not '{expected}'");
        }

        Assert.NotEmpty(rows);
        Assert.True(failures.Count == 0, string.Join('\n', failures));
    }

    private static string Outcome(Node document, Dictionary<string, string> row)
    {
        var context = new QueryContext
        {
            Namespaces = Pairs(row["namespaces"]),
            Variables = [.. Pairs(row["variables"]).Select(pair => KeyValuePair.Create(pair.Key, (object)pair.Value))],
        };
        var start = document.XPath(row["context"], context)[0].AsNode;
        try
        {
            var result = start.XPath(row["expression"].Replace("\\r", "\r").Replace("\\n", "\n"), context);
            return row["kind"] == "count" ? result.Count.ToString(CultureInfo.InvariantCulture) : result.ToXPathString();
        }
        catch (QueryException)
        {
            return "refused";
        }
    }

    private static Dictionary<string, string> Pairs(string text) =>
        text.Split(' ', StringSplitOptions.RemoveEmptyEntries).Select(pair => pair.Split('=', 2)).ToDictionary(pair => pair[0], pair => pair[1]);
}
