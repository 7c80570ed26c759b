using System.Data.Common;
using Akka.Actor.Setup;
using LinqToDB;
using LinqToDB.DataProvider.PostgreSQL;

namespace ActorXml.Journal;

/// <summary>Rides in the actor system's settings, and tells <see cref="JournalPlugin"/> how to reach the store's database.</summary>
internal sealed class JournalSource : Setup
{
    private JournalSource(DataOptions options) => Options = options;

    public DataOptions Options { get; }

    public static JournalSource InFile(string connectionString) => new(new DataOptions()
        .UseConnectionString(ProviderName.SQLiteMS, connectionString)
        .UseAfterConnectionOpened(SqliteFile.Configure));

    public static JournalSource InPostgres(Func<DbConnection> connect) =>
        new(new DataOptions().UseProvider(ProviderName.PostgreSQL15).UseConnectionFactory(PostgreSQLTools.GetDataProvider(PostgreSQLVersion.v15), _ => connect()));
}
