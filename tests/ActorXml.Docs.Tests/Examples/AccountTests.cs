using ActorXml.TestKit;

namespace ActorXml.Docs.Tests.Examples;

#region docs/lab.md
public sealed class AccountTests : XmlStoreTestKit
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
}
#endregion
