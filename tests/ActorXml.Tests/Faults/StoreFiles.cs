using System.Text;
using ActorXml.Journal;
using Microsoft.Data.Sqlite;

namespace ActorXml.Tests.Faults;

/// <summary>Reaches a store's files from outside, as a failing disk or a careless hand would.</summary>
internal static class StoreFiles
{
    public const string JournalFile = "journal.db", PagesFile = "pages.db";

    /// <summary>A checkpoint, and journal events after it.</summary>
    public static string Fixture { get; } = Path.Join(AppContext.BaseDirectory, "Fixtures", "format-1");

    public static TempFolder Copy(string store)
    {
        var copy = new TempFolder();
        Copy(store, copy.Path);
        return copy;
    }

    /// <summary>Of a store that is open and idle, this is what a kill would leave.</summary>
    public static void Copy(string store, string target)
    {
        Directory.CreateDirectory(target);
        foreach (string file in Directory.GetFiles(store).Where(file => Path.GetFileName(file) != "lock"))
            File.Copy(file, Path.Join(target, Path.GetFileName(file)));
    }

    public static List<object> Sql(string store, string file, string sql, params object[] arguments)
    {
        using var database = new SqliteFile(Path.Join(store, file), create: false);
        return database.Run(sql, arguments);
    }

    /// <summary>Makes every such statement fail until the result is disposed.</summary>
    public static IDisposable Fail(string store, string file, string statement)
    {
        Sql(store, file, $"CREATE TRIGGER fault BEFORE {statement} BEGIN SELECT RAISE(ABORT, 'the disk is full'); END");
        return new Undo(() => Sql(store, file, "DROP TRIGGER fault"));
    }

    /// <summary>Holds up every write to a database until the result is disposed.</summary>
    public static IDisposable Stall(string store, string file)
    {
        var connection = new SqliteConnection(SqliteFile.ConnectionString(Path.Join(store, file), create: false, pooling: false));
        connection.Open();
        connection.BeginTransaction();
        return connection;
    }

    /// <summary>Opens a store the way that the command line does, which starts no actors unless there are events to replay.</summary>
    public static Task<XmlStore> OpenAsync(string store) => XmlStore.OpenAsync(store, new() { StartsOnFirstWrite = true });

    /// <summary>Every document's bytes, one character each.</summary>
    public static async Task<Dictionary<string, string>> ExportAllAsync(XmlStore store)
    {
        var documents = new Dictionary<string, string>();
        foreach (string name in await store.ListAsync())
        {
            var bytes = new MemoryStream();
            await store.ExportAsync(name, bytes);
            documents[name] = Encoding.Latin1.GetString(bytes.ToArray());
        }

        return documents;
    }

    private sealed class Undo(Action undo) : IDisposable
    {
        public void Dispose() => undo();
    }
}
