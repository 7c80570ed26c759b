namespace ActorXml.Cluster.Tests;

public sealed class BatcherTests
{
    [Fact]
    public async Task Askers_who_wait_for_each_other_are_answered_although_no_batch_fills()
    {
        var batcher = new Batcher<int, int>(questions => Task.FromResult(Assert.Single(questions)), worthWaitingFor: () => 100);
        for (int question = 0; question < 300; question++)
            Assert.Equal(question, await batcher.AskAsync(question).WaitAsync(TimeSpan.FromMinutes(1)));
    }
}
