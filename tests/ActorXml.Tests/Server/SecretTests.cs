using ActorXml.Cluster;
using ActorXml.Server;

namespace ActorXml.Tests.Server;

public sealed class SecretTests
{
    [Fact]
    public void Printed_options_hold_no_token_or_password()
    {
        string printed = $"{new XmlServerOptions { Token = "sesame", MaxTransactions = 7 }} {new ClusterOptions { ConnectionString = "Host=localhost;Password=sesame", Partitions = 5 }}";

        Assert.DoesNotContain("sesame", printed);
        Assert.Matches("MaxTransactions = 7.*Partitions = 5", printed);
    }
}
