namespace ActorXml.Tests.Limits;

/// <summary>An expression that reaches many documents is run a few times, not once for each.</summary>
public sealed class ManyDocumentsTests
{
    private const int Documents = 30, MaxRuns = 5;

    [Theory]
    [MemberData(nameof(TestStore.Protocols), MemberType = typeof(TestStore))]
    public async Task It_runs_a_few_times_however_it_finds_their_names(Protocol protocol)
    {
        await using var test = await OpenAsync(protocol);
        string[] everyRoot =
        [
            "collection('d')/r",
            "for $i in 1 to 30 return doc('d/' || $i)/r",
            "local:chain(doc('d/1')/r)",
        ];

        foreach (var (round, roots) in everyRoot.Index())
        {
            var runs = new RunCounter();
            string statement = $"declare function local:chain($r) {{ $r, $r/@next ! local:chain(doc(.)/r) }}; for $r in ({roots}) return replace value of node $r/@n with $r/@n + $one";
            await test.EditAsync(async document => Assert.Equal(Documents, await document.UpdateAsync(XmlExpression.Of(statement).WithVariable("one", runs))));

            using var snapshot = await test.Store.ReadAsync("doc");
            Assert.Equal($"{Documents * (round + 1)}", $"{snapshot.Query("sum(collection('d')/r/@n)")}");
            Assert.InRange(runs.Count, 1, MaxRuns);
        }
    }

    [Fact]
    public async Task It_waits_for_a_document_that_is_being_replaced_and_sees_the_new_one()
    {
        await using var test = await OpenAsync(Protocol.TaDom3Plus);
        await using var replacer = await test.Store.BeginAsync(new() { Name = "replacer" });
        await replacer.ImportAsync("d/9", TestStore.Bytes("<r n='7'/>"), new() { Replace = true });
        var (reader, document) = await test.BeginAsync("reader");

        var sum = document.QueryAsync("sum(collection('d')/r/@n)").AsTask();
        Assert.Equal(["replacer"], await test.WaitsAsync("reader", sum));
        await replacer.CommitAsync();

        Assert.Equal("7", $"{await sum}");
        await reader.CommitAsync();
    }

    [Fact]
    public async Task It_does_not_see_a_document_that_its_transaction_has_dropped()
    {
        await using var test = await OpenAsync(Protocol.TaDom3Plus);
        await test.Store.RunAsync(async transaction =>
        {
            await transaction.DropAsync("d/9");
            var document = await transaction.OpenAsync("doc");

            await Assert.ThrowsAsync<DocumentNotFoundException>(async () => await document.QueryAsync("for $i in 1 to 30 return doc('d/' || $i)"));
            Assert.Equal($"{Documents - 1}", $"{await document.QueryAsync("count(collection('d'))")}");
        });
    }

    private static async Task<TestStore> OpenAsync(Protocol protocol)
    {
        var test = await TestStore.OpenAsync("<start/>", new() { Protocol = protocol });
        await test.Store.RunAsync(async transaction =>
        {
            for (int i = 1; i <= Documents; i++)
                await transaction.ImportAsync($"d/{i}", TestStore.Bytes(i < Documents ? $"<r n='0' next='d/{i + 1}'/>" : "<r n='0'/>"));
        });
        return test;
    }

    /// <summary>A variable with the value 1. Each run reads it once.</summary>
    private sealed class RunCounter : IEnumerable<int>
    {
        public int Count { get; private set; }

        public IEnumerator<int> GetEnumerator()
        {
            Count++;
            yield return 1;
        }

        System.Collections.IEnumerator System.Collections.IEnumerable.GetEnumerator() => GetEnumerator();
    }
}
