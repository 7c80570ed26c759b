namespace ActorXml.Tests;

public sealed class DocumentLockTests
{
    [Theory]
    [InlineData(Protocol.TaDom3Plus)]
    [InlineData(Protocol.Xto)]
    [InlineData(Protocol.Xco)]
    [InlineData(Protocol.Optimistic)]
    public async Task No_commit_comes_between_the_locked_version_and_the_committed_one(Protocol protocol)
    {
        await using var test = await TestStore.OpenAsync("<r><a/><b/></r>", new() { Protocol = protocol });

        var locking = Task.WhenAll(Enumerable.Range(0, 3).Select(_ => Task.Run(async () =>
        {
            for (int round = 0; round < 20; round++)
            {
                var (transaction, before) = await test.Store.RunAsync(async tx =>
                {
                    long? version = await tx.LockDocumentAsync("doc");
                    await (await tx.OpenAsync("doc")).UpdateAsync("insert node <x/> into /r/a");
                    return (tx, version);
                });
                Assert.Equal(before + 1, transaction.GetCommittedVersion("doc"));
            }
        })));
        for (int round = 0; round < 60; round++)
            await test.EditAsync(async document => await document.UpdateAsync("insert node <y/> into /r/b"));
        await locking;

        await using var idle = await test.Store.BeginAsync();
        Assert.Null(await idle.LockDocumentAsync("vacant"));
        Assert.Equal(121, await idle.LockDocumentAsync("doc"));
        await idle.CommitAsync();
        Assert.Null(idle.GetCommittedVersion("doc"));
    }
}
