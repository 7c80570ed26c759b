using Microsoft.Data.Sqlite;

namespace ActorXml.Files;

/// <summary>Turns what the file system and SQLite throw into errors that say what was being done.</summary>
internal static class FileErrors
{
    private const int Corrupt = 11, NotADatabase = 26, SqlError = 1;

    public static void Guard(string doing, Action action) => Guard(doing, () =>
    {
        action();
        return true;
    });

    public static T Guard<T>(string doing, Func<T> action)
    {
        try
        {
            return action();
        }
        catch (SqliteException error) when (error.SqliteErrorCode is Corrupt or NotADatabase or SqlError)
        {
            throw new StoreDamagedException($"could not {doing} ({error.Message.TrimEnd('.')})", error);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException or SqliteException)
        {
            throw new ActorXmlException($"Could not {doing}: {error.Message}", error);
        }
    }
}
