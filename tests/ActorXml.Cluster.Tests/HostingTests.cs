using ActorXml.Samples;
using Akka.Actor;
using Akka.Event;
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
    public async Task A_hosted_store_closes_without_an_unhandled_message()
    {
        using var folder = new TempFolder();
        var builder = Host.CreateEmptyApplicationBuilder(new());
        builder.Services.AddActorXml().AddAkka("app", akka => akka.AddHocon("akka.loglevel = OFF", HoconAddMode.Append).WithActorXml(folder.Path));
        using var host = builder.Build();
        await host.StartAsync();
        var (store, system) = (host.Services.GetRequiredService<XmlStore>(), host.Services.GetRequiredService<ActorSystem>());
        await Bank.OpenAsync(store);
        var first = new TaskCompletionSource<object>(TaskCreationOptions.RunContinuationsAsynchronously);
        var listener = system.ActorOf(Props.Create(() => new Listener(first)));
        system.EventStream.Subscribe<UnhandledMessage>(listener);

        await store.DisposeAsync();
        listener.Tell("closed");

        Assert.Equal("closed", await first.Task);
        await host.StopAsync();
    }

    /// <summary>The reason for <c>AddActorXml</c>. If this ever fails, <c>WithActorXml</c> can register the store by itself.</summary>
    [Fact]
    public void Akka_runs_its_builder_only_after_the_container_is_built()
    {
        bool hasRun = false;
        using var services = new ServiceCollection().AddAkka("app", _ => hasRun = true).BuildServiceProvider();
        Assert.False(hasRun);
        services.GetRequiredService<AkkaConfigurationBuilder>();
        Assert.True(hasRun);
    }

    [Theory]
    [InlineData("Host=127.0.0.1", "no-port", 12, "HOST:PORT")]
    [InlineData("postgres://127.0.0.1/x", null, 12, "connection string")]
    [InlineData("Host=127.0.0.1", null, 0, "Partitions")]
    public void Bad_cluster_options_are_refused_by_name(string connectionString, string? node, int partitions, string named) => Assert.Contains(
        named,
        Assert.Throws<ActorXmlException>(() => new AkkaConfigurationBuilder(new ServiceCollection(), "app").WithActorXml(new ClusterOptions { ConnectionString = connectionString, Node = node, Partitions = partitions })).Message,
        StringComparison.Ordinal);

    private sealed class Listener(TaskCompletionSource<object> first) : UntypedActor
    {
        protected override void OnReceive(object message) => first.TrySetResult(message);
    }
}
