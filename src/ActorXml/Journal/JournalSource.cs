using Akka.Actor;
using Akka.Actor.Setup;
using Akka.Persistence.Sql.Config;
using LinqToDB;

namespace ActorXml.Journal;

/// <summary>
/// How Akka's journal plugin reaches the store's database. A connection string in HOCON would not do: a host's
/// <see cref="DataOptionsSetup"/> overrides that for every plugin, and only an entry under our plugin's id overrides it in turn.
/// </summary>
internal sealed class JournalSource
{
    public const string PluginId = "actorxml.journal";

    private readonly DataOptions _options;

    private JournalSource(DataOptions options) => _options = options;

    public static JournalSource InFile(string connectionString) => new(new DataOptions()
        .UseConnectionString(ProviderName.SQLiteMS, connectionString)
        .UseAfterConnectionOpened(SqliteFile.Configure));

    public static JournalSource InPostgres(string connectionString) => new(new DataOptions().UseConnectionString(ProviderName.PostgreSQL15, connectionString));

    /// <summary>Gives the setup that holds it. An actor system has one setup of each type, so that is the host's if there is one.</summary>
    public Setup AddTo(IEnumerable<Setup> setups)
    {
        var entries = setups.OfType<MultiDataOptionsSetup>().LastOrDefault() ?? new();
        entries.AddDataOptions(PluginId, _options);
        return entries;
    }

    /// <summary>For a host that has replaced the setup since.</summary>
    public void EnsureIn(ActorSystem system)
    {
        var entries = system.Settings.Setup.Get<MultiDataOptionsSetup>().Value;
        if (!entries.TryGetDataOptionsFor(PluginId, out _))
            entries.AddDataOptions(PluginId, _options);
    }
}
