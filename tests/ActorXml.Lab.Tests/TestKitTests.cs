using ActorXml.TestKit;
using Xunit.Sdk;

namespace ActorXml.Lab.Tests;

public sealed class TestKitTests : XmlStoreTestKit
{
    [Fact]
    public async Task No_withdrawal_is_lost()
    {
        await OpenAsync("""<account balance="1000"/>""");
        await ExpectAsync("t1: get /account/@balance", "1000");
        await ExpectAsync("t2: get /account/@balance", "1000");
        await ExpectWaitAsync("t1: set /account/@balance 900", "t2");
        await ExpectAbortAsync("t2: set /account/@balance 950", AbortReason.Deadlock);
        await ExpectThenAsync("t1 resumes: ok");
        await ExpectAsync("t1: commit", "committed");
        await ExpectSerializableAsync();
    }

    [Fact]
    public async Task Each_assertion_fails_when_it_does_not_hold()
    {
        await OpenAsync(Scenario.OfDocument("<r><p/></r>") with { Isolation = Isolation.RepeatableRead });

        await Assert.ThrowsAsync<TrueException>(() => ExpectAsync("t1: get count(//a)", "1"));
        await Assert.ThrowsAsync<TrueException>(() => ExpectWaitAsync("t2: append /r/p <a/>", "t1"));
        await Assert.ThrowsAsync<TrueException>(() => ExpectAbortAsync("t2: commit", AbortReason.Conflict));
        await ExpectAsync("t1: get count(//a)", "1");
        await ExpectAsync("t1: commit", "committed");
        Assert.Contains("Not serializable", (await Assert.ThrowsAsync<TrueException>(ExpectSerializableAsync)).Message);
        Assert.Contains("line 2", (await Assert.ThrowsAsync<TrueException>(() => ExpectScenarioAsync(Scenario.Parse("document: <r/>\nt1: name /*\n=> s")))).Message);
    }

    [Fact]
    public async Task Repeatable_read_is_refused_where_it_does_not_apply()
    {
        await OpenAsync(Scenario.OfDocument("<r/>") with { Isolation = Isolation.RepeatableRead }, new() { Protocol = Protocol.OO2PL });
        Assert.Contains("does not apply to OO2PL", (await Assert.ThrowsAsync<ActorXmlException>(() => StepAsync("t1: open"))).Message);
    }
}
