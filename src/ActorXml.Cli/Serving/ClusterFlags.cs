using System.CommandLine;
using ActorXml.Cluster;
using ActorXml.Files;
using ActorXml.Server;
using Akka.Actor;
using Akka.Configuration;
using Akka.Hosting;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Logging;

namespace ActorXml.Cli.Serving;

/// <summary>The flags that make <c>serve</c> a node of a cluster, and that node's life.</summary>
internal sealed class ClusterFlags
{
    private readonly Option<string> _journal = new("--journal") { HelpName = "CONNECTION", Description = "Run as a cluster node on this PostgreSQL database. PGPASSWORD can hold the password" };
    private readonly Option<string> _node = new("--node") { HelpName = "HOST:PORT", Description = "Where other nodes reach this one" };
    private readonly Option<string[]> _seeds = new("--seed") { HelpName = "HOST:PORT", Description = "The nodes to join through, in the same order on every node [default: this one]", AllowMultipleArgumentsPerToken = true };
    private readonly Option<int?> _partitions = new("--partitions") { HelpName = "N", Description = "How many partitions the cluster has [default: 12]" };
    private readonly Option<string> _config = new("--akka-config") { HelpName = "FILE", Description = "HOCON for the node's actor system" };
    private readonly Option<string> _certificate = new("--node-certificate") { HelpName = "FILE", Description = "The PEM certificate and key that all nodes share, for TLS between them. Needed beyond loopback" };
    private readonly Option<string> _copyFrom = new("--copy-from") { HelpName = "DIR", Description = "First copy the documents of this embedded store into the cluster" };

    public Option[] All => [_journal, _node, _seeds, _partitions, _config, _certificate, _copyFrom];

    public bool AreGiven(Call call) => Array.Exists(All, option => call.Parsed.GetResult(option) is { Implicit: false });

    /// <summary>Joins, serves until Ctrl-C, and hands this node's partitions over. A node that loses its place in the cluster starts afresh.</summary>
    public async Task RunAsync(Call call, XmlStoreOptions options, Func<XmlStore, CancellationToken, Task> serve)
    {
        for (string? copyFrom = call.Get(_copyFrom); await RunUntilRemovedAsync(call, options, copyFrom, serve); copyFrom = null)
            call.Say("actorxml: warning: This node is no longer in the cluster, and starts again to rejoin.");
    }

    /// <summary>False if it was Ctrl-C that ended the node.</summary>
    private async Task<bool> RunUntilRemovedAsync(Call call, XmlStoreOptions options, string? copyFrom, Func<XmlStore, CancellationToken, Task> serve)
    {
        using var host = Build(call, options);
        var stopping = host.Services.GetRequiredService<IHostApplicationLifetime>().ApplicationStopping;
        using var ended = CancellationTokenSource.CreateLinkedTokenSource(call.Cancellation, stopping);
        try
        {
            await StartAsync(host, call);
            var store = host.Services.GetRequiredService<XmlStore>();
            if (copyFrom is not null)
            {
                var joined = new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously);
                Akka.Cluster.Cluster.Get(host.Services.GetRequiredService<ActorSystem>()).RegisterOnMemberUp(joined.SetResult);
                await joined.Task.WaitAsync(ended.Token);
                call.Say($"Copied {(await store.CopyFromAsync(copyFrom, ended.Token)).Count} documents from '{copyFrom}'.");
            }

            await serve(store, ended.Token);
            return !call.Cancellation.IsCancellationRequested;
        }
        finally
        {
            await host.StopAsync(CancellationToken.None);
        }
    }

    private async Task StartAsync(IHost host, Call call)
    {
        try
        {
            await host.StartAsync(call.Cancellation);
        }
        catch (Exception error) when (error is not (ActorXmlException or OperationCanceledException))
        {
            throw new ActorXmlException($"Could not start the node at {call.Get(_node)}: {error.GetBaseException().Message}", error);
        }
    }

    private IHost Build(Call call, XmlStoreOptions options)
    {
        if (call.Get(_journal) is not { } journal || call.Get(_node) is not { } node)
            throw new WrongCallException($"A cluster node needs both {_journal.Name} and {_node.Name}.");
        var cluster = new ClusterOptions { ConnectionString = journal, Node = node, Seeds = call.Get(_seeds) is { Length: > 0 } seeds ? seeds : [node] };
        cluster = cluster with { Partitions = call.Get(_partitions) ?? cluster.Partitions, Certificate = call.Get(_certificate) is { } path ? ServerCertificate.FromPem(path, null).Leaf : null };
        var (host, _) = GlobalOptions.AsMistake(() => ClusterOptions.Split(node));
        var config = ReadConfig(call.Get(_config)).WithFallback("akka.stdout-loglevel = OFF");
        if (cluster.Certificate is null && !Gate.IsLoopback(host) && !config.HasPath("akka.remote.dot-netty.tcp.enable-ssl"))
            throw new WrongCallException($"Whoever can reach {node} could read and change every document. Give all nodes the same {_certificate.Name}.");
        GlobalOptions.AsMistake(() =>
        {
            cluster.Check();
            return cluster.ConnectionStringWithDefaults();
        });

        var builder = Host.CreateEmptyApplicationBuilder(new());
        builder.Logging.SetMinimumLevel(call.IsVerbose ? LogLevel.Information : LogLevel.None).AddFilter("ActorXml", LogLevel.Information)
            .AddSimpleConsole(console => console.SingleLine = true).AddConsole(console => console.LogToStandardErrorThreshold = LogLevel.Trace);
        builder.Services.AddSingleton<IHostLifetime, WebHost.ToolLifetime>().AddActorXml().AddAkka("actorxml", akka => akka
            .ConfigureLoggers(loggers => loggers.ClearLoggers().AddLoggerFactory())
            .AddHocon(config, HoconAddMode.Prepend)
            .WithActorXml(cluster, options with { DiagnosticLog = null }));
        return builder.Build();
    }

    private static Config ReadConfig(string? path)
    {
        string text = path is null ? "" : FileErrors.Guard($"read '{path}'", () => File.ReadAllText(path));
        try
        {
            return ConfigurationFactory.ParseString(text);
        }
        catch (Exception error) when (error is FormatException or ConfigurationException)
        {
            throw new ActorXmlException($"'{path}' is not valid HOCON: {error.Message}", error);
        }
    }
}
