using System.Collections.Concurrent;
using System.Xml.Linq;
using ActorXml.Samples;
using Akka.Actor;
using Akka.Cluster.Sharding;
using Akka.Hosting;
using Akka.Persistence.Sql.Config;
using Akka.Serialization;
using LinqToDB;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;

namespace ActorXml.Cluster.Tests;

/// <summary>The host's settings do not reach the store, nor the store's the host.</summary>
[Collection(nameof(Postgres))]
public sealed class GuestTests(Postgres postgres) : IDisposable
{
    private readonly TempFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Theory]
    [InlineData(Protocol.TaDom3Plus)]
    [InlineData(Protocol.Xco)]
    [InlineData(Protocol.Optimistic)]
    public async Task A_store_in_a_folder_ignores_the_hosts_timeout_checks_and_database(Protocol protocol)
    {
        var builder = Host.CreateEmptyApplicationBuilder(new());
        var options = new XmlStoreOptions { Protocol = protocol, SubtreeSize = 64, CheckpointBytes = 1000 };

        // Akka.Cluster itself does not start with these.
        const string worse = "akka.actor { serialize-creators = on, ask-timeout = 1ms }";
        builder.Services.AddActorXml().AddAkka("app", akka => akka.WithActorXml(_folder["store"], options).Apply(BeAwkward).AddHocon(worse, HoconAddMode.Prepend));
        using (var host = builder.Build())
        {
            await host.StartAsync();
            await UseAsync(host.Services.GetRequiredService<XmlStore>());
            await host.StopAsync();
        }

        Assert.Empty(Witness.Seen);
        Assert.False(File.Exists(_folder["hosts.db"]));
        await using var reopened = await XmlStore.OpenAsync(_folder["store"]);
        Assert.Equal(80, (await Bank.AuditAsync(reopened)).Bookings.Count);
    }

    [PostgresFact]
    public async Task So_does_a_cluster()
    {
        string database = await postgres.NewDatabaseAsync();
        await using (var node = await TestNode.StartAsync(database, host: BeAwkward))
        {
            await node.ReadyAsync();
            await using var other = await TestNode.StartAsync(database, seed: node, host: BeAwkward);
            while (other.Node.Partitions.Count(partition => other.Node.Local(partition) is not null) < TestNode.Partitions / 2)
                await other.ReadyAsync();
            await UseAsync(node.Store);
        }

        Assert.Empty(Witness.Seen);
        Assert.False(File.Exists(_folder["hosts.db"]));
    }

    [Fact]
    public async Task Akkas_connections_ask_for_full_syncs_as_ours_do()
    {
        var source = Journal.JournalSource.InFile(Journal.SqliteFile.ConnectionString(_folder["akka.db"], create: true, pooling: false));
        await using var akkas = new LinqToDB.Data.DataConnection(source.Options);
        using var ours = new Journal.SqliteFile(_folder["ours.db"], create: true);
        Assert.Equal((1, 1), (await LinqToDB.Data.DataContextExtensions.ExecuteAsync<long>(akkas, "PRAGMA fullfsync"), ours.Number("PRAGMA fullfsync")));
    }

    [PostgresFact]
    public async Task The_replicator_of_the_hosts_regions_is_left_for_them_to_start()
    {
        await using var node = await TestNode.StartAsync(await postgres.NewDatabaseAsync());
        await node.ReadyAsync();
        var system = node.Node.System;
        Assert.Empty(ClusterSharding.Get(system).ShardTypeNames);
        await system.ActorSelection("/system/actorxml-sharding/replicator").ResolveOne(TimeSpan.FromMinutes(1));
        await Assert.ThrowsAsync<ActorNotFoundException>(() => system.ActorSelection("/system/sharding/replicator").ResolveOne(TimeSpan.FromMinutes(1)));
    }

    [Theory]
    [InlineData(false, null, false)]
    [InlineData(false, true, true)]
    [InlineData(true, null, true)]
    [InlineData(true, false, false)]
    public void Failover_is_shortened_only_in_a_cluster_that_the_store_forms_or_on_request(bool hasSeeds, bool? fast, bool isShortened)
    {
        var config = new AkkaConfigurationBuilder(new ServiceCollection(), "app")
            .WithActorXmlCluster("Host=127.0.0.1", cluster => cluster with { Node = "127.0.0.1:1", Seeds = hasSeeds ? ["127.0.0.1:1"] : [], FastFailover = fast }).Configuration.Value;
        string[] timings = ["down-removal-margin", "split-brain-resolver", "failure-detector", "gossip-interval", "downing-provider-class"];
        Assert.All(timings, setting => Assert.Equal(isShortened, config.HasPath($"akka.cluster.{setting}")));
    }

    private static async Task UseAsync(XmlStore store)
    {
        await Bank.OpenAsync(store);
        await Task.WhenAll(Enumerable.Range(0, 40).Select(number => Task.Run(() => Bank.RunAsync(store, new($"t{number}", number % 2, number % 3, 1 - (number % 2), number % 5)))));
        await store.PutAsync("shared", "<a/>", new() { Cooperative = true });
        await using (var work = await store.CooperateAsync("shared", "author"))
        {
            await work.StepAsync(async document => await (await document.SelectSingleAsync("a")).AppendAsync(new XElement("b")));
            await work.CommitAsync();
        }

        await store.ListTransactionsAsync();
        Assert.Equal("<a><b/></a>", await store.GetAsync("shared"));
        Assert.Equal(80, (await Bank.AuditAsync(store)).Bookings.Count);
    }

    private void BeAwkward(AkkaConfigurationBuilder akka) => akka
        .AddSetup(new DataOptionsSetup(new DataOptions().UseConnectionString(ProviderName.SQLiteMS, $"Data Source={_folder["hosts.db"]}")))
        .AddHocon(
            $$"""
            akka.loglevel = OFF
            akka.actor { serialize-messages = on, serializers.json = "{{typeof(Witness).FullName}}, ActorXml.Cluster.Tests" }
            """,
            HoconAddMode.Prepend);

    /// <summary>Notes each object of the store's or its journal's that Akka tries to copy, since many a one would survive that.</summary>
    private sealed class Witness(ExtendedActorSystem system, Akka.Configuration.Config config) : NewtonSoftJsonSerializer(system, config)
    {
        public static ConcurrentBag<Type> Seen { get; } = [];

        public override int Identifier => 1;

        public override byte[] ToBinary(object obj)
        {
            if (System.Text.RegularExpressions.Regex.IsMatch($"{obj.GetType()}", @"ActorXml|Persistence\.Sql"))
                Seen.Add(obj.GetType());
            return base.ToBinary(obj);
        }
    }
}
