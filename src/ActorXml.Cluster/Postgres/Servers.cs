using System.Globalization;
using Npgsql;

namespace ActorXml.Cluster;

/// <summary>
/// The servers that a connection string names, and the one that all of a node's connections go to until it fails. Left to Npgsql,
/// each would keep trying a dead first host, and would go back to a former primary as soon as that runs again.
/// </summary>
internal sealed class Servers
{
    private const string TimelineIfPrimary = "SELECT CASE WHEN NOT pg_is_in_recovery() THEN left(pg_walfile_name(pg_current_wal_lsn()), 8) END";

    /// <summary>How long the first primary that answers waits for a newer one.</summary>
    private static readonly TimeSpan Grace = TimeSpan.FromMilliseconds(500);

    private readonly string[] _connectionStrings;
    private volatile int _current;
    private long _timeline;

    public Servers(string connectionString)
    {
        string OfOne(string host) => new NpgsqlConnectionStringBuilder(connectionString) { Host = host, TargetSessionAttributes = null }.ToString();
        _connectionStrings = Array.ConvertAll(new NpgsqlConnectionStringBuilder(connectionString).Host!.Split(',', StringSplitOptions.TrimEntries), OfOne);
    }

    public IReadOnlyList<string> ConnectionStrings => _connectionStrings;

    public int Current => _current;

    /// <summary>From the process's pool for the current server.</summary>
    public NpgsqlConnection NewConnection() => new(_connectionStrings[_current]);

    /// <summary>Turns to the primary that was promoted last. It never goes back to an earlier one, which lacks the commits since.</summary>
    public async Task FindPrimaryAsync()
    {
        if (_connectionStrings.Length == 1)
            return;
        var answers = Array.ConvertAll(_connectionStrings, TimelineOfAsync);
        bool IsUsable(Task<long> answer) => answer.IsCompletedSuccessfully && answer.Result >= Math.Max(_timeline, 1);
        await foreach (var answer in Task.WhenEach(answers).ConfigureAwait(false))
        {
            if (!IsUsable(answer))
                continue;
            await ((Task)Task.WhenAll(answers)).WaitAsync(Grace).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            var (server, newest) = answers.Index().Where(each => IsUsable(each.Item)).MaxBy(each => each.Item.Result);
            (_current, _timeline) = (server, await newest.ConfigureAwait(false));
            return;
        }

        string faults = string.Join("; ", answers.Select(answer => answer.Exception?.InnerException?.Message.TrimEnd('.') ?? (answer.Result == 0 ? "a standby" : "a former primary")));
        throw Failure.Unavailable($"no PostgreSQL server is the primary ({faults})");
    }

    /// <summary>0 for a standby.</summary>
    private static async Task<long> TimelineOfAsync(string connectionString)
    {
        using var connection = new NpgsqlConnection(new NpgsqlConnectionStringBuilder(connectionString) { Pooling = false }.ToString());
        await connection.OpenAsync().ConfigureAwait(false);
        using var command = new NpgsqlCommand(TimelineIfPrimary, connection);
        return await command.ExecuteScalarAsync().ConfigureAwait(false) is string timeline ? long.Parse(timeline, NumberStyles.HexNumber, CultureInfo.InvariantCulture) : 0;
    }
}
