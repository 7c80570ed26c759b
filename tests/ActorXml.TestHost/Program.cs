// A web application whose request and services each write to the store only once the application is stopping. It also uses
// Akka.Cluster.Hosting's ClusterOptions, so it builds only while the store can be configured without ours.
//
//     ActorXml.TestHost URL FOLDER
//     ActorXml.TestHost URL CONNECTION PORT

using ActorXml;
using Akka.Cluster.Hosting;
using Akka.Hosting;
using Akka.Remote.Hosting;

var builder = WebApplication.CreateSlimBuilder();
builder.Logging.ClearProviders();
builder.Services.AddSingleton<IHostedService>(services => new LastWords(services, "added before Akka"));
builder.Services.AddActorXml().AddAkka("app", akka =>
{
    akka.ConfigureLoggers(loggers => loggers.ClearLoggers().AddLoggerFactory());
    if (args is [_, var database, var port])
    {
        akka.WithRemoting("127.0.0.1", int.Parse(port, null))
            .WithClustering(new ClusterOptions { Roles = ["xml"], SeedNodes = [$"akka.tcp://app@127.0.0.1:{port}"] })
            .WithActorXmlCluster(database, cluster => cluster with { Role = "xml", Partitions = 2, CallTimeout = TimeSpan.FromSeconds(60) });
    }
    else
    {
        akka.WithActorXmlFolder(args[1]);
    }
});
builder.Services.AddSingleton<IHostedService>(services => new LastWords(services, "added after Akka"));

var app = builder.Build();
app.MapGet("/", async (XmlStore store) =>
{
    await store.ListAsync();
    await Console.Error.WriteLineAsync("in a request");
    await Task.Delay(Timeout.Infinite, app.Lifetime.ApplicationStopping).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
    await LastWords.WriteAsync(app.Services, "request");
});
app.Lifetime.ApplicationStarted.Register(() => Console.Error.WriteLine("started"));
await app.RunAsync(args[0]);

internal sealed class LastWords(IServiceProvider services, string who) : IHostedService
{
    public static async Task WriteAsync(IServiceProvider services, string who)
    {
        await services.GetRequiredService<XmlStore>().ImportAsync(who, new MemoryStream("<last/>"u8.ToArray()));
        bool isEarly = Akka.Actor.CoordinatedShutdown.Get(services.GetRequiredService<Akka.Actor.ActorSystem>()).ShutdownReason is null;
        await Console.Error.WriteLineAsync($"{who}: written {(isEarly ? "before" : "during")} the shutdown");
    }

    public Task StartAsync(CancellationToken cancellationToken) => Task.CompletedTask;

    public Task StopAsync(CancellationToken cancellationToken) => WriteAsync(services, who);
}
