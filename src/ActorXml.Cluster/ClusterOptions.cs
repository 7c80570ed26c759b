using System.Security.Cryptography.X509Certificates;
using Npgsql;

namespace ActorXml.Cluster;

/// <summary>How a node takes part in a clustered store.</summary>
public sealed record ClusterOptions
{
    /// <summary>Taking a partition from a paused owner takes up to three seconds.</summary>
    private const int MinCommandSeconds = 5;

    /// <summary>The PostgreSQL database that holds the store, in Npgsql's form. One database holds one store.</summary>
    public required string ConnectionString { get; init; }

    /// <summary>How many parts the documents are spread over. It is fixed when the store is created, and no more nodes than this can hold data.</summary>
    public int Partitions { get; init; } = 12;

    /// <summary>This node's address as <c>HOST:PORT</c>. Leave it null if the host configures Akka.Remote itself.</summary>
    public string? Node { get; init; }

    /// <summary>The nodes to join through, as <c>HOST:PORT</c>, in the same order everywhere. If the database has no cluster yet, the first founds one. Leave it empty if the host joins by itself.</summary>
    public IReadOnlyList<string> Seeds { get; init; } = [];

    /// <summary>The cluster role of the nodes that run the store. Null means that every node does.</summary>
    public string? Role { get; init; }

    /// <summary>
    /// Turns on TLS between the nodes. Give every node this same certificate with its private key: a node talks only to
    /// those who prove that they have it. It may be self-signed.
    /// </summary>
    public X509Certificate2? Certificate { get; init; }

    /// <summary>How long a partition may be silent or recovering before a call to it fails. Waiting for a lock does not count.</summary>
    public TimeSpan CallTimeout { get; init; } = TimeSpan.FromSeconds(4);

    /// <summary>
    /// Whether to shorten Akka's failover timings for the whole actor system. That can duplicate your own singletons and entities,
    /// which no database fences. Null shortens them only if the store forms the cluster, from <see cref="Seeds"/>.
    /// </summary>
    public bool? FastFailover { get; init; }

    /// <summary>Whether it is the store, and not its host, that makes this node a member.</summary>
    internal bool FormsCluster => Seeds.Count > 0;

    /// <summary>How long a partition that has voted waits for the decision before it asks PostgreSQL.</summary>
    internal TimeSpan VoteTimeout => CallTimeout / 2;

    /// <summary>Leaves out the connection string, so that no password reaches a log.</summary>
    public override string ToString() => $"{nameof(ClusterOptions)} {{ Node = {Node}, Seeds = [{string.Join(", ", Seeds)}], Role = {Role}, Partitions = {Partitions}, CallTimeout = {CallTimeout} }}";

    internal static (string Host, int Port) Split(string address) =>
        Uri.TryCreate($"tcp://{address}", UriKind.Absolute, out var parsed) && parsed is { Port: >= 0, UserInfo: "", PathAndQuery: "/", Fragment: "" }
            ? (parsed.Host, parsed.Port)
            : throw new ActorXmlException($"'{address}' is not a node's address. Write it as HOST:PORT, such as 127.0.0.1:4053.");

    internal void Check()
    {
        foreach (string address in Seeds.Append(Node).OfType<string>())
            Split(address);
        if (Partitions is < 1 or > 1024)
            throw new ActorXmlException($"The option {nameof(Partitions)} must be between 1 and 1024.");
        if (Certificate is { HasPrivateKey: false })
            throw new ActorXmlException($"The option {nameof(Certificate)} needs a certificate with its private key.");
        if (CallTimeout.TotalSeconds is < 0.1 or > 3600)
            throw new ActorXmlException($"The option {nameof(CallTimeout)} must be between 0.1 s and an hour.");
    }

    internal string ConnectionStringWithDefaults()
    {
        try
        {
            var settings = new NpgsqlConnectionStringBuilder(ConnectionString) { Enlist = false };
            if (string.IsNullOrEmpty(settings.Host))
                throw new ArgumentException("it names no Host");
            if (!settings.ShouldSerialize("Timeout"))
                settings.Timeout = (int)Math.Clamp(Math.Ceiling(CallTimeout.TotalSeconds), 1, 60);

            // A commit that is cancelled while it waits for a standby reports success, so no answer counts after a cancellation.
            settings.CancellationTimeout = -1;

            // Npgsql would wait 30 s for a server that stands still.
            if (!settings.ShouldSerialize("Command Timeout"))
                settings.CommandTimeout = (int)Math.Max(Math.Ceiling(2 * CallTimeout.TotalSeconds), MinCommandSeconds);

            // No statement changes its session, and a reset would make PostgreSQL plan the fence's statements again for every write.
            if (!settings.ShouldSerialize("No Reset On Close"))
                settings.NoResetOnClose = true;
            if (!settings.ShouldSerialize("Maximum Pool Size"))
                settings.MaxPoolSize = 12;
            if (!settings.ShouldSerialize("GSS Encryption Mode"))
                settings.GssEncryptionMode = GssEncryptionMode.Disable;
            return settings.ToString();
        }
        catch (Exception error) when (error is ArgumentException or FormatException or KeyNotFoundException)
        {
            throw new ActorXmlException($"The PostgreSQL connection string cannot be used ({error.Message.TrimEnd('.')}). Write it as Host=…;Database=…;Username=…;Password=….", error);
        }
    }
}
