using System.CommandLine;
using System.Text.Encodings.Web;
using System.Text.Json;
using ActorXml.Http;
using ActorXml.Journal;

namespace ActorXml.Cli;

/// <summary>One run of a command: its arguments, its store and its streams.</summary>
internal sealed class Call(ParseResult parsed, GlobalOptions options, Terminal terminal, CancellationToken cancellation)
{
    private static readonly JsonSerializerOptions Json = new(JsonSerializerDefaults.Web) { WriteIndented = true, NewLine = "\n", Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping };

    private TextWriter? _output;

    public ParseResult Parsed => parsed;

    public Terminal Terminal => terminal;

    /// <summary>Cancelled by Ctrl-C.</summary>
    public CancellationToken Cancellation => cancellation;

    public bool IsVerbose => parsed.GetValue(options.Verbose);

    /// <summary>The protocol that <c>--protocol</c> names, if any.</summary>
    public Protocol? Protocol => options.ProtocolOf(parsed);

    public XmlStoreOptions StoreOptions => field ??= options.StoreOptionsOf(parsed, terminal.Error);

    public string StoreDirectory => parsed.GetValue(options.Store) ?? terminal.DefaultStore;

    /// <summary>Null if the store is a folder, which one process at a time can have open.</summary>
    public Uri? Server => options.ServerOf(parsed);

    /// <summary>The server's address as it was given, or the folder's full path.</summary>
    public string StoreTitle => parsed.GetValue(options.Server) ?? Path.GetFullPath(StoreDirectory);

    /// <summary>A server does not tell the size of its files.</summary>
    public long? BytesOnDisk => Server is null ? new DirectoryInfo(StoreDirectory).EnumerateFiles().Sum(file => file.Exists ? file.Length : 0) : null;

    public bool HasStore => Server is not null || StoreFolder.HoldsStore(StoreDirectory);

    /// <summary>Standard output as buffered UTF-8. Write to it after closing the store, so that whatever reads it can use the store too.</summary>
    public TextWriter Output => _output ??= new StreamWriter(terminal.Output, Terminal.Utf8, 64 * 1024, leaveOpen: true) { NewLine = "\n" };

    public T? Get<T>(Option<T> option) => parsed.GetValue(option);

    public T Get<T>(Argument<T> argument) => parsed.GetValue(argument)!;

    /// <summary>Writes a message to standard error.</summary>
    public void Say(string message) => terminal.Error.WriteLine(message);

    public void PrintJson<T>(T value) => Output.WriteLine(JsonSerializer.Serialize(value, Json));

    public void Flush() => _output?.Flush();

    /// <summary>Opens the store, creating it if there is none.</summary>
    public Task<XmlStore> OpenOrCreateAsync(TimeSpan? wait = null) => Server is { } server
        ? Task.FromResult(new XmlStore(new HttpStore(server, terminal.Token)))
        : XmlStore.OpenAsync(StoreDirectory, StoreOptions with { StartsOnFirstWrite = true, OpenTimeout = wait ?? StoreOptions.OpenTimeout }, cancellation);

    /// <summary>Opens the store that must be there. No actor starts before the first transaction, so reading snapshots is quick.</summary>
    public Task<XmlStore> OpenAsync() => HasStore
        ? OpenOrCreateAsync()
        : throw new ActorXmlException($"There is no store in '{StoreDirectory}'. Import a file to create one, or name another folder with --store.");

    /// <summary>Opens the store that must be there, uses it and closes it.</summary>
    public async Task<T> WithStoreAsync<T>(Func<XmlStore, Task<T>> use)
    {
        await using var store = await OpenAsync();
        return await use(store);
    }
}
