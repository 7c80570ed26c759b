namespace ActorXml.Tests.Actors;

public sealed class DocumentLockRetryTests
{
    [Fact]
    public async Task Writers_that_have_all_read_the_document_lose_at_most_once_under_Doc2PL()
    {
        const int Writers = 100;
        await using var test = await TestStore.OpenAsync("<r>\n  <other/>\n  <counter n='0'/>\n</r>", new() { Protocol = Protocol.Doc2PL });
        var allHaveRead = new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously);
        int reads = 0;

        async Task AddAsync(XmlTransaction transaction)
        {
            var document = await transaction.OpenAsync("doc");
            await document.QueryAsync("string(/r/other)");
            if (Interlocked.Increment(ref reads) == Writers)
                allHaveRead.SetResult();
            await allHaveRead.Task;
            await document.UpdateAsync("replace value of node /r/counter/@n with /r/counter/@n + 1");
        }

        await Task.WhenAll(Enumerable.Range(0, Writers).Select(_ => test.Store.RunAsync(AddAsync, new() { MaxAttempts = 2 }))).WaitAsync(TestStore.Patience);

        Assert.Contains($"n='{Writers}'", await test.ExportAsync());
    }
}
