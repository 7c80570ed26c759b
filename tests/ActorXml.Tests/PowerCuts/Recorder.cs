namespace ActorXml.Tests.PowerCuts;

/// <summary>A temporary folder for a store, and the list of all that happens to it.</summary>
internal sealed class Recorder : IDisposable
{
    public const string FormatFile = "format", JournalWriteAheadFile = "journal.db-wal";

    private const int DiskFull = 13;

    private readonly TempFolder _folder = new();
    private readonly List<DiskEvent> _events = [];
    private readonly ManualResetEventSlim _journalMaySync = new(initialState: true);
    private readonly FolderImage _start;
    private byte[] _format;

    public Recorder(FolderImage start)
    {
        _start = start;
        _format = start.Files.GetValueOrDefault(FormatFile, []);
        start.WriteTo(Folder);
        RecordingVfs.Attach(Folder, this);
    }

    public string Folder => _folder.Path;

    /// <summary>Refuses every write.</summary>
    public bool IsFull { get; init; }

    /// <summary>Makes a call of SQLite's and, if it succeeds, records it. No other call comes between the two.</summary>
    /// <param name="describe">Is asked before the call. Null records nothing.</param>
    /// <param name="call">Gives 0 if it succeeds.</param>
    public int Perform(Func<DiskEvent?> describe, Func<int> call)
    {
        lock (_events)
        {
            var happening = describe();
            int result = IsFull && happening is Written ? DiskFull : call();
            if (result == 0 && happening is not null)
                Add(happening);
            return result;
        }
    }

    public void Add(DiskEvent happened)
    {
        lock (_events)
        {
            NoticeFormatFile();
            _events.Add(happened);
        }
    }

    public void Sync(string file)
    {
        if (file == JournalWriteAheadFile)
            _journalMaySync.Wait();
        Add(new Synced(file));
    }

    /// <summary>Keeps the journal's syncs from ending meanwhile, as a slow disk would.</summary>
    public async Task HoldJournalSyncsAsync(Func<Task> meanwhile)
    {
        _journalMaySync.Reset();
        try
        {
            await meanwhile();
        }
        finally
        {
            _journalMaySync.Set();
        }
    }

    /// <summary>The events, once the store is closed. They must add up to the real folder, or some write has gone past the recorder.</summary>
    public List<DiskEvent> Finish()
    {
        var replayed = new Disk([.. _start.AsEvents(), .. _events]).Cut(Loss.Nothing, seed: 0);
        Assert.Equal(FolderImage.Read(Folder).Fingerprint(), replayed.Fingerprint());
        return _events;
    }

    public void Dispose()
    {
        RecordingVfs.Detach(Folder);
        _journalMaySync.Dispose();
        _folder.Dispose();
    }

    /// <summary>The one file that SQLite does not write. It is recorded as what <c>DurableFile.Replace</c> does: a synced file is renamed, and the folder synced.</summary>
    private void NoticeFormatFile()
    {
        byte[] format = File.Exists(_folder[FormatFile]) ? File.ReadAllBytes(_folder[FormatFile]) : [];
        if (format.SequenceEqual(_format))
            return;
        _format = format;
        _events.Add(new Created(FormatFile, format));
        _events.Add(new FolderSynced());
    }
}
