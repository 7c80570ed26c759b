using System.CommandLine;
using ActorXml.Cli.Serving;
using ActorXml.Server;

namespace ActorXml.Cli.Commands;

internal sealed class ServeCommand : ToolCommand
{
    private static readonly XmlServerOptions Defaults = new();

    private readonly Option<string> _urls = new("--urls") { HelpName = "URL", Description = $"Where to listen, separated by ';'. Beyond loopback, set ACTORXML_TOKEN [default: {ListenUrls.Default}]" };
    private readonly Option<string> _certificate = new("--certificate") { HelpName = "FILE", Description = "The PEM certificate for https:// addresses" };
    private readonly Option<string> _key = new("--key") { HelpName = "FILE", Description = "Its PEM key, if the certificate's file does not hold it" };
    private readonly Option<long> _documentBytes = new("--max-document-bytes") { HelpName = "N", Description = "The largest document", DefaultValueFactory = _ => Defaults.MaxDocumentBytes };
    private readonly Option<int> _textBytes = new("--max-text-bytes") { HelpName = "N", Description = "The largest query, statement or patch", DefaultValueFactory = _ => Defaults.MaxTextBytes };
    private readonly Option<int> _transactions = new("--max-transactions") { HelpName = "N", Description = "How many transactions may be open", DefaultValueFactory = _ => Defaults.MaxTransactions };
    private readonly Option<int?> _heavy = new("--max-heavy-requests") { HelpName = "N", Description = "How many long queries, updates, imports and exports run at once [default: the number of processors]" };
    private readonly Option<int> _queued = new("--max-queued-requests") { HelpName = "N", Description = "How many more of them may wait", DefaultValueFactory = _ => Defaults.MaxQueuedRequests };
    private readonly Option<string> _idle = new("--idle-timeout") { HelpName = "SECONDS", Description = $"When an unused transaction is rolled back [default: {(int)Defaults.IdleTimeout.TotalSeconds}]" };
    private readonly ClusterFlags _cluster = new();

    public ServeCommand()
        : base("serve", "Serve the store over HTTP until Ctrl-C", "actorxml serve", "actorxml serve --urls https://localhost:5381 --certificate cert.pem --key key.pem") =>
        Takes([_urls, _certificate, _key, _documentBytes, _textBytes, _transactions, _heavy, _queued, _idle, .. _cluster.All]);

    public override bool WorksWithServer => false;

    public override async Task RunAsync(Call call)
    {
        var options = OptionsOf(call);
        string[] urls = ListenUrls.Check(call.Get(_urls) ?? ListenUrls.Default, options.Token is not null, call.Get(_certificate) is not null);
        var certificate = call.Get(_certificate) is { } path ? ServerCertificate.FromPem(path, call.Get(_key)) : null;

        if (_cluster.AreGiven(call))
        {
            // A partition also needs a timeout of its own, for a rollback from another node that never arrives.
            var idle = options.IdleTimeout > TimeSpan.Zero ? options.IdleTimeout + call.StoreOptions.IdleTimeout : Timeout.InfiniteTimeSpan;
            await _cluster.RunAsync(call, call.StoreOptions with { IdleTimeout = idle }, async (node, stop) => urls = await WebHost.RunAsync(node, options, urls, certificate, call, stop));
            return;
        }

        // The server rolls back idle transactions, so the store's own timeout must not come first.
        await using var store = await XmlStore.OpenAsync(call.StoreDirectory, call.StoreOptions with { IdleTimeout = Timeout.InfiniteTimeSpan }, call.Cancellation);
        await WebHost.RunAsync(store, options, urls, certificate, call, call.Cancellation);
    }

    private XmlServerOptions OptionsOf(Call call) => GlobalOptions.AsMistake(() =>
    {
        var options = new XmlServerOptions
        {
            Token = call.Terminal.Token,
            MaxDocumentBytes = call.Get(_documentBytes),
            MaxTextBytes = call.Get(_textBytes),
            MaxTransactions = call.Get(_transactions),
            MaxHeavyRequests = call.Get(_heavy) ?? Defaults.MaxHeavyRequests,
            MaxQueuedRequests = call.Get(_queued),
            IdleTimeout = call.Get(_idle) is { } seconds ? GlobalOptions.Seconds(_idle.Name, seconds) : Defaults.IdleTimeout,
        };
        options.Check();
        return options;
    });
}
