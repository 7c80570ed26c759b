namespace ActorXml.Server;

/// <summary>What all requests to one set of routes share.</summary>
internal sealed record ServedStore(XmlStore Store, XmlServerOptions Options, OpenTransactions Transactions, TimeProvider Time, CancellationToken Stopping);
