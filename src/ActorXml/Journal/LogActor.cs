// Invariant: one write is in flight, and it holds every commit that had its place when it began. While the next event is
// full, later commits wait for theirs, so an event is at most one commit over its bound.
// A commit's claims are released as soon as it has its place in the log, but nobody is answered before the sync, not even
// a transaction that only read. If a write fails, this actor stops and takes every running transaction with it, since
// any of them may have seen what was lost.

using System.Diagnostics;
using ActorXml.Core.Documents;
using ActorXml.Core.Editing;
using ActorXml.Core.Storage;
using ActorXml.Core.Transactions;
using Akka.Actor;
using Akka.Event;
using Akka.Persistence;

namespace ActorXml.Journal;

internal sealed class LogActor : ReceivePersistentActor
{
    /// <summary>What an event's row costs beyond its bytes, and the least that a dropped document counts for, towards the next checkpoint.</summary>
    private const int RowBytes = 200, RetiredBytes = 1 << 20;

    /// <summary>A delete is small in the log and large in the history, which waits in memory for the checkpoint.</summary>
    private const int HistoryPerLogByte = 3;

    private readonly StoreStorage _storage;
    private readonly XmlStoreOptions _options;
    private readonly Action<Exception?> _checkpointEnded;
    private readonly PublishedState _published;
    private readonly EditApplier _applier = new();
    private readonly Votes _votes = new();
    private readonly List<long> _settled = [];
    private readonly Queue<(object Message, IActorRef Sender)> _heldBack = new();
    private ByteWriter _batch = new(4096);
    private List<LogEntry> _waiting = [], _inFlight = [];
    private DurableEffects _effects = new(), _effectsInFlight = new();
    private StoreState _head;
    private bool _writing, _checkpointing, _closing;
    private int _worthWriting;
    private long _sinceCheckpoint, _trimmed, _lastUndecided;
    private CheckpointEnded? _lastCheckpoint;
    private byte[]? _sealedBatch;
    private Exception? _failure;

    /// <param name="storage">The journal's name, and the pages.</param>
    /// <param name="published">Where it publishes the states.</param>
    /// <param name="options">They bound the log.</param>
    /// <param name="commitsInReach">How many later commits each state leads to.</param>
    /// <param name="checkpointEnded">Hears of each checkpoint, with its failure if it had one.</param>
    public LogActor(StoreStorage storage, PublishedState published, XmlStoreOptions options, long commitsInReach, Action<Exception?> checkpointEnded)
    {
        _storage = storage;
        _published = published;
        _options = options;
        _checkpointEnded = checkpointEnded;
        JournalPluginId = "actorxml.journal";
        SnapshotPluginId = "akka.persistence.no-snapshot-store";

        _trimmed = storage.CheckpointSequence;
        _head = _published.Durable.State with { Link = new([], commitsInReach) };

        Recover<LogEvent>(Replay);
        Recover<RecoveryCompleted>(_ =>
        {
            try
            {
                FinishRecovery();
            }
            catch (Exception failure)
            {
                // Akka reports a failure in this last step to no hook, so its cause would be lost.
                _failure = failure;
                Context.Stop(Self);
            }
        });
        RecoverAny(_ => throw new StoreDamagedException($"journal event {LastSequenceNr} is not one of ours"));

        Command<LogEntry>(commit => InTurn(commit));
        Command<Gathered>(gathered =>
        {
            // The decisions of one batch come one after the other, each once the one before has its place.
            if (_worthWriting > 0 && _settled.Count > gathered.Decisions && _votes.AreOpen)
            {
                Self.TellAfterBacklog(new Gathered(_settled.Count));
                return;
            }

            _worthWriting = 0;
            Flush();
        });
        Command<Ping>(ping => InTurn(ping));
        Command<Close>(_ =>
        {
            _closing = true;
            Flush();
        });
        Command<TakeCheckpoint>(_ => StartCheckpoint());
        Command<CheckpointEnded>(EndCheckpoint);
        Command<DeleteMessagesSuccess>(_ => EndTrim());
        Command<DeleteMessagesFailure>(_ => EndTrim());
    }

    public override string PersistenceId => _storage.Journal.PersistenceId;

    public override Recovery Recovery => new(SnapshotSelectionCriteria.None);

    private bool IsBatchFull => _batch.Length + _effects.Size >= _storage.Memory.EventBytes;

    protected override void OnRecoveryFailure(Exception reason, object? message = null) => _failure = reason;

    protected override void OnPersistFailure(Exception cause, object @event, long sequenceNr) => _failure = cause;

    // After a rejection Akka would go on with a gap in the sequence numbers.
    protected override void OnPersistRejected(Exception cause, object @event, long sequenceNr)
    {
        _failure = cause;
        Context.Stop(Self);
    }

    protected override void PostStop()
    {
        string why = _failure?.GetBaseException().Message ?? "the store closed";
        foreach (var commit in _inFlight)
            commit.Answer(commit.Changes.Count == 0 || commit.Stage == CommitStage.Vote ? Failure.Unavailable($"the journal failed ({why})") : new CommitUnknownException(why, _failure));
        foreach (var commit in _waiting)
            commit.Answer(Failure.Unavailable($"the journal failed before this commit was written ({why})"));
        Context.Parent.Tell(new LogStopped(_failure));
        base.PostStop();
    }

    private void Replay(LogEvent logged)
    {
        long expected = _published.Durable.Sequence + 1;
        if (LastSequenceNr < expected)
            return;
        var commits = CommitCodec.Read(logged.Bytes, $"journal event {LastSequenceNr}", _storage);
        _head = _head with { Number = _storage.Journal.Gaps?.Past(_head.Number) ?? _head.Number };
        if (LastSequenceNr != expected || commits.Count == 0 || commits[0].Number != _storage.Numbers.Before(_head, commits[0]).Number + 1)
            throw new StoreDamagedException($"journal event {expected} is missing");
        foreach (var commit in commits)
            _head = _effects.Apply(_storage.Numbers.Before(_head, commit), commit.Changes.ConvertAll(change => _storage.Retired.ToReplay(change, _head)), commit.UnixMilliseconds, _applier);
        _sinceCheckpoint += logged.Bytes.Length + RowBytes;
        _storage.Memory.NoteUnsaved(logged.Bytes.Length + _effects.Size);
        Publish(_head, LastSequenceNr, _effects);
        if (_storage.Memory.NeedsCheckpoint)
            CheckpointDuringRecovery();
    }

    /// <summary>The journal may have been written under a larger memory budget.</summary>
    private void CheckpointDuringRecovery()
    {
        try
        {
            _storage.Checkpoint(_published.Durable.State, _published.Durable.Sequence, _published.Pins);
        }
        catch (Exception failure) when (failure is ActorXmlException or OutOfMemoryException)
        {
            Context.GetLogger().Warning(failure, "A checkpoint failed; the journal keeps its commits");
        }
    }

    private void FinishRecovery()
    {
        long recovered = _published.Durable.Sequence;
        if (LastSequenceNr != recovered || _storage.Journal.LastSequence() < recovered)
            throw new StoreDamagedException($"journal event {Math.Min(LastSequenceNr, recovered) + 1} is missing");
        if (_storage.Journal.LastSequence() > recovered)
            throw new ActorXmlException($"Journal event {recovered + 1} could not be replayed: it is damaged, or it landed during recovery.");
        _published.Head = _head = _head with { Number = _storage.Journal.ResumeAfter(_head.Number) };
        if (_head.Number > _published.Durable.State.Number)
            _published.Durable = new(_head, recovered);
        _storage.Disk?.Review();
        MakeRoom();
        Context.Parent.Tell(new LogRecovered());
    }

    private void InTurn(object message)
    {
        _heldBack.Enqueue((message, Sender));
        TakeHeldBack();
    }

    private void TakeHeldBack()
    {
        while (!IsBatchFull && _heldBack.TryDequeue(out var next))
        {
            if (next.Message is LogEntry commit)
                Enter(commit);
            else
                next.Sender.Tell(next.Message);
        }
    }

    private void Enter(LogEntry commit)
    {
        if (commit.Epoch.IsOver)
        {
            commit.Answer(Failure.Unavailable());
            return;
        }

        if (commit.Stage != CommitStage.Whole)
        {
            EnterStage(commit);
            return;
        }

        try
        {
            if (_storage.Disk is { IsTight: true } disk && !OnlyDrops(commit))
                disk.RequireRoom(_batch.Length + commit.Changes.Sum(change => change.Edits.Sum(edit => edit.Size)));
            if (commit.Changes.Count > 0)
                Append(_votes.ConflictOf(commit) is { } conflict ? throw conflict : commit);
        }
        catch (ActorXmlException refusal)
        {
            commit.Answer(refusal);
            return;
        }
        catch (OutOfMemoryException failure)
        {
            commit.Answer(new ActorXmlException("The process has too little memory for this commit, and nothing was changed. Commit in smaller steps.", failure));
            return;
        }

        commit.Placed();
        AwaitSync(commit);
    }

    private static bool OnlyDrops(LogEntry commit) => commit.Changes is not [{ Drops: false }, ..] && commit.Changes.All(change => change.Drops);

    /// <summary>A decided commit cannot be refused. If it fails, this actor stops, and the partition's next owner carries it out.</summary>
    private void EnterStage(LogEntry commit)
    {
        _votes.Remove(commit);
        switch (commit.Stage)
        {
            case CommitStage.Retracted:
                commit.Answer(null);
                return;
            case CommitStage.Decided:
                Append(commit);
                _settled.Add(commit.Decision!.Value);
                commit.Placed();

                // Decisions are taken in batches, so the first is not written alone.
                if (!_writing && _worthWriting == 0)
                    Gather(int.MaxValue);
                break;
            case CommitStage.Vote when _votes.Add(commit) is { } conflict:
                commit.Answer(conflict);
                return;

            // What is not synced yet was decided, and so is safe elsewhere. Recovery carries out decisions in the order of their votes.
            case CommitStage.Vote when commit.Changes.Count > 0 && _lastUndecided <= _published.Durable.State.Number:
                commit.Answer(null);
                return;
        }

        AwaitSync(commit);
    }

    private void AwaitSync(LogEntry commit)
    {
        (_batch.Length == 0 && _writing ? _inFlight : _waiting).Add(commit);
        Flush();
    }

    /// <summary>If it throws, the log is as it was.</summary>
    private void Append(LogEntry commit)
    {
        long now = DateTimeOffset.UtcNow.ToUnixTimeMilliseconds();
        var changes = _head.Settle(commit.Changes);
        var before = _storage.Numbers.Before(_head, changes);
        int length = _batch.Length;
        try
        {
            CommitCodec.Write(_batch, before.Number + 1, now, changes, _storage);

            // A batch this large takes no more commits. If its copy does not fit in memory, only this commit may fail.
            byte[]? sealedBatch = _batch.Length >= _storage.Memory.EventBytes ? Checksum.Seal(_batch) : null;
            _head = _effects.Apply(before, changes, now, _applier);
            _sealedBatch = sealedBatch;
        }
        catch
        {
            _batch.Length = length;
            throw;
        }

        if (commit.Stage != CommitStage.Decided)
            _lastUndecided = _head.Number;
        commit.Protocol.Stamp.Number = _head.Number;
        _published.Head = _head;
    }

    private void Flush()
    {
        if (_writing)
            return;
        if (_batch.Length == 0)
        {
            Acknowledge(_waiting);
            if (_closing)
                StartCheckpoint();
            return;
        }

        if (_waiting.Count < _worthWriting && !IsBatchFull)
            return;
        _worthWriting = 0;
        byte[] bytes = _sealedBatch ?? Checksum.Seal(_batch);
        _sealedBatch = null;
        object logged = _storage.Journal.EventOf(bytes, _settled);
        _settled.Clear();
        var state = _head;
        (_inFlight, _waiting, _effectsInFlight, _effects, _writing) = (_waiting, _inFlight, _effects, _effectsInFlight, true);
        _batch = _batch.Length > RetiredBytes ? new(4096) : _batch;
        _batch.Length = 0;
        _sinceCheckpoint += Math.Max(bytes.Length, _effectsInFlight.Size / HistoryPerLogByte) + RowBytes + _effectsInFlight.Retired.Sum(document => Math.Max(RetiredBytes, _storage.LiveBytesOf(document)));
        _storage.Memory.NoteUnsaved(bytes.Length + _effectsInFlight.Size);
        var (began, commits) = (Stopwatch.GetTimestamp(), _effectsInFlight.Commits);
        PersistAsync(logged, _ =>
        {
            Telemetry.Synced(commits, began);
            bool hasRetired = _effectsInFlight.Retired.Any();
            Publish(state, LastSequenceNr, _effectsInFlight);

            _storage.CompactJournal();

            // Whoever drops a document to make room must find the room there.
            if (hasRetired)
                MakeRoom();

            // With two even halves, one computes while the other syncs.
            int half = (_inFlight.Count + _waiting.Count) / 2;
            Acknowledge(_inFlight);
            Gather(half);
            _writing = false;
            if (_sinceCheckpoint >= _options.CheckpointBytes || _storage.Memory.NeedsCheckpoint)
                StartCheckpoint();
            Flush();
            TakeHeldBack();
        });
    }

    /// <summary>Holds back a write of fewer commits until the work that is ready to run has had its turn. On an idle machine that is at once.</summary>
    private void Gather(int commits)
    {
        if (_waiting.Count >= commits)
            return;
        _worthWriting = commits;
        Self.TellAfterBacklog(new Gathered(0));
    }

    private void Publish(StoreState state, long sequence, DurableEffects effects)
    {
        effects.Release(_storage, _published.Pins);
        _published.Durable = new(state, sequence);
    }

    private static void Acknowledge(List<LogEntry> commits)
    {
        foreach (var commit in commits)
            commit.Answer(null);
        commits.Clear();
    }

    private void MakeRoom()
    {
        if (!_checkpointing)
            _storage.MakeRoom(_published.Pins);
    }

    private void StartCheckpoint()
    {
        if (_checkpointing)
            return;
        (_checkpointing, _sinceCheckpoint) = (true, 0);
        var (durable, storage, pins, last) = (_published.Durable, _storage, _published.Pins, _closing && !_writing && _batch.Length == 0);
        Task.Factory.StartNew(CheckpointAndTrim, default, TaskCreationOptions.LongRunning, TaskScheduler.Default)
            .PipeTo(Self, success: left => new CheckpointEnded(left, last, null), failure: error => new CheckpointEnded(0, last, error));

        // Gives the event up to which the journal is still to be trimmed.
        long CheckpointAndTrim()
        {
            storage.Checkpoint(durable.State, durable.Sequence, pins);
            return storage.Journal.TryTrim(durable.Sequence) ? 0 : durable.Sequence;
        }
    }

    /// <summary>A failed checkpoint loses nothing, as the journal stays untrimmed. The next is tried after as much log again.</summary>
    private void EndCheckpoint(CheckpointEnded ended)
    {
        if (ended.Failure is { } failure)
            Context.GetLogger().Warning(failure, "A checkpoint failed; the journal keeps its commits");
        _lastCheckpoint = ended;
        if (ended.TrimTo > _trimmed)
            DeleteMessages(_trimmed = ended.TrimTo);
        else
            EndTrim();
    }

    private void EndTrim()
    {
        _checkpointing = false;
        if (_lastCheckpoint!.Failure is not null)
            _storage.Disk?.Review();
        MakeRoom();
        _checkpointEnded(_lastCheckpoint.Failure);
        if (_lastCheckpoint.IsLast)
            Context.Stop(Self);
        else
            Flush();
    }

    private sealed record Gathered(int Decisions) : INoSerializationVerificationNeeded;

    private sealed record CheckpointEnded(long TrimTo, bool IsLast, Exception? Failure) : INoSerializationVerificationNeeded;
}
