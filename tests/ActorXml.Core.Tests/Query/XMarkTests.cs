using ActorXml.Core.Tests.Documents;

namespace ActorXml.Core.Tests.Query;

public class XMarkTests
{
    [OutsideDataFact]
    public void The_twenty_queries_give_the_expected_results()
    {
        var auction = Stored.Load(OutsideData.PathOf("data/xmark/auction.xml")).Document;
        var rows = OutsideData.Table("data/xmark/queries.tsv").ToList();

        var wrong = rows.Where(row =>
        {
            string expected = File.ReadAllText(OutsideData.PathOf($"data/xmark/q{row["number"].PadLeft(2, '0')}.xml"));
            return Queries.Canonical(expected) != Queries.Canonical(auction.XQuery(row["query"]).Printed());
        });

        Assert.Equal(20, rows.Count);
        Assert.Empty(wrong.Select(row => row["number"]));
    }
}
