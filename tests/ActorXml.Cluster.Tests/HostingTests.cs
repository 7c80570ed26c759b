using System.Xml.Linq;
using ActorXml.Core.Documents;
using ActorXml.Samples;
using Akka.Actor;
using Akka.Hosting;
using Akka.Serialization;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Diagnostics.HealthChecks;
using Microsoft.Extensions.Hosting;

namespace ActorXml.Cluster.Tests;

/// <summary>What needs no PostgreSQL.</summary>
public sealed class HostingTests
{
    [Fact]
    public async Task A_hosted_store_serves_actors_and_services_and_closes_with_its_host()
    {
        using var folder = new TempFolder();
        var builder = Host.CreateEmptyApplicationBuilder(new());
        builder.Services.AddHealthChecks();
        builder.Services.AddActorXml().AddAkka("app", akka => akka
            .AddHocon("akka.loglevel = OFF, akka.persistence.journal.plugin = akka.persistence.journal.inmem", HoconAddMode.Append)
            .WithActorXml(folder.Path)
            .WithActors((system, registry, services) => registry.Register<Teller>(system.ActorOf(services.Props<Teller>()))));
        using (var host = builder.Build())
        {
            await host.StartAsync();
            await Bank.OpenAsync(host.Services.GetRequiredService<XmlStore>());
            var teller = await host.Services.GetRequiredService<IRequiredActor<Teller>>().GetAsync();
            Assert.Equal(Outcome.Committed, await teller.Ask<Outcome>(new Transfer("t", 0, 0, 1, 1), TimeSpan.FromMinutes(2)));
            Assert.Equal(HealthStatus.Healthy, (await host.Services.GetRequiredService<HealthCheckService>().CheckHealthAsync()).Entries["actorxml"].Status);
            var system = host.Services.GetRequiredService<ActorSystem>();
            Assert.Equal("akka.persistence.journal.inmem", system.Settings.Config.GetString("akka.persistence.journal.plugin"));
            Assert.IsType<NewtonSoftJsonSerializer>(system.Serialization.FindSerializerForType(typeof(Transfer)));
            await host.StopAsync();
        }

        await using var reopened = await XmlStore.OpenAsync(folder.Path, new() { OpenTimeout = TimeSpan.Zero });
        Assert.Equal(["t", "t"], (await Bank.AuditAsync(reopened)).Bookings);
    }

    [Fact]
    public async Task Hyperion_carries_a_packet_and_builds_nothing_else()
    {
        var system = (ExtendedActorSystem)ActorSystem.Create("wire", "akka.loglevel = OFF");
        var serializer = new PacketSerializer(system);
        var packet = (Packet)serializer.FromBinary(serializer.ToBinary(new Packet(3, [1, 2])), typeof(Packet));
        Assert.Equal((3, "0102"), (packet.Partition, Convert.ToHexString(packet.Frames)));
        byte[] foreign = new HyperionSerializer(system).ToBinary(new Transfer("t", 0, 0, 0, 0));
        Assert.Contains(nameof(Transfer), Assert.ThrowsAny<Exception>(() => serializer.FromBinary(foreign, typeof(object))).ToString(), StringComparison.Ordinal);
        await system.Terminate();
    }

    [Fact]
    public void Every_shape_comes_back_from_the_wire_as_it_went()
    {
        var document = DocumentBuilder.Import(new MemoryStream("<a b='c'>d</a>"u8.ToArray()), new("a", XmlLimits.Default));
        Func<object>[] samples =
        [
            () => 1.25m, () => 2.5f, () => System.Numerics.BigInteger.Pow(10, 25), () => new DateTime(2020, 1, 2), () => new DateTimeOffset(2020, 1, 2, 3, 4, 5, TimeSpan.FromHours(2)),
            () => new DateOnly(2020, 1, 2), () => new TimeOnly(3, 4), () => TimeSpan.FromTicks(-5), () => new Uri("urn:a"), () => new Core.Query.UntypedValue("7"), () => ^2, () => XName.Get("a", "urn:b"),
            () => XDocument.Parse("<!--a--><b xmlns='urn:c' d='e'>f<![CDATA[g]]><?h i?></b>"), () => document, () => new NodeStreamReader(new NodeWalker(document), new Dictionary<string, string> { ["p"] = "urn:p" }),
            () => XmlExpression.Of($"a[{1}]").WithNamespace("p", "urn:p").WithXPathFirst(), () => new QueryItem("1", null, 1L), () => new QueryResult([new QueryItem("a", null, "a")]),
            () => new BranchStart(1, 2, 3, true, Protocol.Xco, new() { Isolation = Isolation.RepeatableRead, Name = "n", Author = "a" }) { IsStep = true }, () => new WorkKey(1, "d", "a"), () => new StepId(4),
            () => new UndoNotice("a", [new(1)]), () => new WorkStatus(WorkState.Completed, [new(1)], ["b"], [new("c", [new(2)])]),
            () => new XmlChange(1, XmlChangeKind.Undo, "a", DateTimeOffset.UnixEpoch, new(XDocument.Parse("<diff/>"))), () => new Vote(1, 2, 3, [4]), () => new Wait(1, 2, 3, "n", [4, 5]),
            () => new NamedDocument("d", 2, DocumentCopy.Encode(document)), () => new TransactionWait("t", "r"), () => new RunningTransaction("n", [new("t", "r")]),
            () => new TransactionAbortedException(AbortReason.Cascade, "d"), () => new CommitUnknownException("c"), () => new VersionGoneException("d", 1, 2), () => new InvalidDocumentException("d", "p", "r"),
            () => new StoreDamagedException("f"), () => new QueryException("C", "r").At("text", 2), () => new ActorXmlException("m"),
        ];
        Assert.All(Shapes.Types, type => Assert.Contains(samples, sample => type.IsInstanceOfType(sample())));
        Assert.All(samples, sample =>
        {
            ByteWriter sent = new(), again = new();
            Values.Write(sent, sample());
            var reader = new ByteReader(sent.ToArray());
            object arrived = Values.Read(ref reader);
            Assert.Equal((sample().GetType(), $"{sample()}".Split("<>")[0]), (arrived.GetType(), $"{arrived}".Split("<>")[0]));
            Values.Write(again, arrived);
            Assert.Equal(sent.ToArray(), again.ToArray());
        });
    }

    [Theory]
    [InlineData("Host=127.0.0.1", "no-port", 12, "HOST:PORT")]
    [InlineData("postgres://127.0.0.1/x", null, 12, "connection string")]
    [InlineData("Host=127.0.0.1", null, 0, "Partitions")]
    public void Bad_cluster_options_are_refused_by_name(string connectionString, string? node, int partitions, string named) => Assert.Contains(
        named,
        Assert.Throws<ActorXmlException>(() => new AkkaConfigurationBuilder(new ServiceCollection(), "app").WithActorXml(new ClusterOptions { ConnectionString = connectionString, Node = node, Partitions = partitions })).Message,
        StringComparison.Ordinal);
}
