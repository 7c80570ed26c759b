using System.Text;
using ActorXml.Samples;
using Akka.Actor;
using Akka.Hosting;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Logging;

namespace ActorXml.Cluster.Tests;

/// <summary>A node in this process, with four partitions. Its failure detector is patient, as no test here kills a node.</summary>
internal sealed class TestNode : IAsyncDisposable
{
    public const int Partitions = 4;

    public IHost Host { get; private init; }

    public string Address { get; private init; }

    public XmlStore Store => Host.Services.GetRequiredService<XmlStore>();

    public ClusterNode Node => ((ClusterStore)Store.Backend).Node;

    /// <summary>Without a seed it founds a cluster of its own.</summary>
    public static async Task<TestNode> StartAsync(string database, XmlStoreOptions options = null, TestNode seed = null, int partitions = Partitions, int callSeconds = 30, Action<AkkaConfigurationBuilder> host = null)
    {
        string address = $"127.0.0.1:{LocalPostgres.FreePort()}";
        var builder = Microsoft.Extensions.Hosting.Host.CreateEmptyApplicationBuilder(new());
        if (Environment.GetEnvironmentVariable("ACTORXML_TEST_LOG") is not null)
            builder.Logging.AddSimpleConsole(console => (console.SingleLine, console.TimestampFormat) = (true, "mm:ss.f "));
        builder.Services.AddActorXml().AddAkka("test", akka => akka
            .Apply(host)
            .ConfigureLoggers(loggers => loggers.ClearLoggers().AddLoggerFactory())
            .AddHocon("akka.cluster.failure-detector.acceptable-heartbeat-pause = 60s, akka.stdout-loglevel = OFF", HoconAddMode.Prepend)
            .WithActorXml(
                new ClusterOptions { ConnectionString = database, Node = address, Seeds = [seed?.Address ?? address], Partitions = partitions, CallTimeout = TimeSpan.FromSeconds(callSeconds) },
                options));
        var node = new TestNode { Host = builder.Build(), Address = address };
        await node.Host.StartAsync();
        var joined = new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously);
        Akka.Cluster.Cluster.Get(node.Host.Services.GetRequiredService<ActorSystem>()).RegisterOnMemberUp(joined.SetResult);
        await joined.Task;
        return node;
    }

    /// <summary>A name that falls into a partition.</summary>
    public static string NameIn(int partition, string stem = "doc") =>
        Enumerable.Range(0, 1000).Select(number => $"{stem}{number}").First(name => Placement.PartitionOf(name, Partitions) == partition);

    public Task ReadyAsync() => BankNode.PatientlyAsync(() => Store.ListAsync());

    public async ValueTask DisposeAsync()
    {
        await Host.StopAsync();
        Host.Dispose();
    }
}

internal static class Stores
{
    public static AkkaConfigurationBuilder Apply(this AkkaConfigurationBuilder akka, Action<AkkaConfigurationBuilder> configure)
    {
        configure?.Invoke(akka);
        return akka;
    }

    public static Task PutAsync(this XmlStore store, string name, string xml, ImportOptions options = null) =>
        store.ImportAsync(name, new MemoryStream(Encoding.UTF8.GetBytes(xml)), (options ?? new()) with { Replace = true });

    /// <summary>For while partitions may still move.</summary>
    public static Task PutPatientlyAsync(this XmlStore store, string name, string xml) => BankNode.PatientlyAsync(async () =>
    {
        await store.PutAsync(name, xml);
        return true;
    });

    public static async Task<string> GetAsync(this XmlStore store, string name)
    {
        var output = new MemoryStream();
        await store.ExportAsync(name, output);
        return Encoding.UTF8.GetString(output.ToArray());
    }

    public static async Task SetAsync(this XmlTransaction transaction, string name, object value) =>
        await (await (await transaction.OpenAsync(name)).SelectSingleAsync("/*")).SetTextAsync($"{value}");

    public static async Task<int> NumberAsync(this XmlTransaction transaction, string name) =>
        int.Parse(await (await transaction.OpenAsync(name)).GetTextAsync(), System.Globalization.CultureInfo.InvariantCulture);
}
