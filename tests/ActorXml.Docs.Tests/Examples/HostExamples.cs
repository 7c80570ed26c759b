using ActorXml.Cluster;
using ActorXml.Server;
using Akka.Hosting;
using Microsoft.AspNetCore.Builder;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;

namespace ActorXml.Docs.Tests.Examples;

public sealed class HostExamples : InExampleFolder
{
    [Fact]
    public async Task A_host_serves_a_store_in_a_folder()
    {
        var builder = Host.CreateEmptyApplicationBuilder(new());

        #region docs/cluster.md
        builder.Services.AddActorXml().AddAkka("app", akka => akka.WithActorXml("data"));
        #endregion

        using var host = builder.Build();
        await host.StartAsync();
        await host.Services.GetRequiredService<XmlStore>().ImportFileAsync("bank", "bank.xml");
        await host.StopAsync();
        await using var store = await XmlStore.OpenAsync("data");
        Assert.Equal("800", await EvaluateAsync(store, "sum(//@balance)"));
    }

    /// <summary>Its hosts are made up, so it is never started. The cluster's own tests start such nodes on loopback.</summary>
    [Fact]
    public void A_cluster_node_registers_its_store()
    {
        var builder = Host.CreateEmptyApplicationBuilder(new());

        #region docs/cluster.md
        builder.Services.AddActorXml().AddAkka("app", akka => akka.WithActorXml(new ClusterOptions
        {
            ConnectionString = "Host=db;Database=xml;Username=app",
            Node = "10.0.0.1:4053",
            Seeds = ["10.0.0.1:4053", "10.0.0.2:4053", "10.0.0.3:4053"],
        }));
        #endregion

        Assert.Contains(builder.Services, service => service.ServiceType == typeof(XmlStore));
    }

    [Fact]
    public void So_does_one_in_a_cluster_of_the_hosts_own()
    {
        var builder = Host.CreateEmptyApplicationBuilder(new());

        #region docs/cluster.md
        builder.Services.AddActorXml().AddAkka("app", akka => akka.WithActorXmlCluster("Host=db;Database=xml;Username=app", cluster => cluster with { Role = "xml" }));
        #endregion

        using var services = builder.Services.BuildServiceProvider();
        Assert.False(services.GetRequiredService<AkkaConfigurationBuilder>().Configuration.Value.HasPath("akka.cluster.down-removal-margin"));
    }

    [Fact]
    public async Task An_app_serves_the_routes_under_its_prefix()
    {
        var serving = ServeAsync(["--urls", "http://127.0.0.1:0", "--ACTORXML_TOKEN", "secret"]);
        await await Task.WhenAny(serving, WebApplication.Started.Task);
        var app = await WebApplication.Started.Task;
        using var client = new HttpClient(new SocketsHttpHandler { UseProxy = false }) { DefaultRequestHeaders = { Authorization = new("Bearer", "secret") } };

        using var put = await client.PutAsync($"{app.Urls.Single()}/xml/documents/note", new StringContent("<note/>"));

        Assert.Equal("<note/>", await client.GetStringAsync($"{app.Urls.Single()}/xml/documents/note"));
        app.Lifetime.StopApplication();
        await serving;
    }

    private static async Task ServeAsync(string[] args)
    {
        #region docs/server.md
        var app = WebApplication.Create(args);
        await using var store = await XmlStore.OpenAsync("data");
        app.MapGroup("/xml").MapActorXml(store, new() { Token = app.Configuration["ACTORXML_TOKEN"] });
        await app.RunAsync();
        #endregion
    }

    /// <summary>Stands in front of the real class, so that the test can reach the app that the example keeps to itself.</summary>
    private static class WebApplication
    {
        public static TaskCompletionSource<Microsoft.AspNetCore.Builder.WebApplication> Started { get; } = new(TaskCreationOptions.RunContinuationsAsynchronously);

        public static Microsoft.AspNetCore.Builder.WebApplication Create(string[] args)
        {
            var app = Microsoft.AspNetCore.Builder.WebApplication.Create(args);
            app.Lifetime.ApplicationStarted.Register(() => Started.SetResult(app));
            return app;
        }
    }
}
