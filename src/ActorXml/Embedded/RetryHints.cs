global using WritesByDocument = System.Collections.Generic.Dictionary<string, ActorXml.Core.Accesses.Access[]>;

using System.Collections.Concurrent;

namespace ActorXml.Embedded;

/// <summary>
/// Remembers for a moment what aborted attempts were writing, so that the next attempt takes update locks when it reads
/// that. What a closure was writing in two deadlocks running is a hot spot, and there other runs of the same code take them
/// on their first attempt. Without that, every run that reads and then writes one hot value would lose once.
/// A spot stays hot while those runs wait for each other there.
/// </summary>
internal sealed class RetryHints
{
    private const int Milliseconds = 2000;

    private readonly ConcurrentDictionary<long, Loss> _byRun = new();
    private readonly ConcurrentDictionary<long, HotSpot> _byClosure = new();
    private long _nextSweep, _anyHotUntil;

    public static WritesByDocument Shared(WritesByDocument one, WritesByDocument other) => one
        .Select(writes => KeyValuePair.Create(writes.Key, writes.Value.Intersect(other.GetValueOrDefault(writes.Key) ?? []).ToArray()))
        .Where(writes => writes.Value.Length > 0).ToDictionary();

    /// <summary>The writes come as a task, because in a cluster the next attempt may arrive before this one has ended.</summary>
    public void Keep(Attempt lost, Task<WritesByDocument> writes, bool wasDeadlock)
    {
        long now = Environment.TickCount64;
        _byRun[lost.Run] = new(writes, wasDeadlock, now + Milliseconds);
        if (now < Volatile.Read(ref _nextSweep))
            return;
        Volatile.Write(ref _nextSweep, now + Milliseconds);
        foreach (var old in _byRun.Where(run => run.Value.Until < now))
            _byRun.TryRemove(old);
        foreach (var old in _byClosure.Where(closure => closure.Value.LastUntil < now))
            _byClosure.TryRemove(old);
    }

    /// <summary>What an attempt is likely to write, or null if nothing is known.</summary>
    public async ValueTask<WritesByDocument?> ForAsync(Attempt attempt)
    {
        if (attempt.Losses == 0 || !_byRun.TryRemove(attempt.Run, out var loss))
            return Environment.TickCount64 is var now && now < Volatile.Read(ref _anyHotUntil) && _byClosure.TryGetValue(attempt.Closure, out var spot) && now < spot.HotUntil ? spot.Hot : null;
        var writes = await loss.Writes.ConfigureAwait(false);
        if (loss.WasDeadlock)
            NoteDeadlock(attempt.Closure, writes);
        return writes;
    }

    /// <summary>An attempt has waited for a commit that changed what it expected to write. A spot is renewed once half its time is over.</summary>
    public void NoteContention(Attempt attempt)
    {
        long now = Environment.TickCount64;
        if (now >= Volatile.Read(ref _anyHotUntil) || !_byClosure.TryGetValue(attempt.Closure, out var spot) || spot.HotUntil - now is <= 0 or > Milliseconds / 2)
            return;
        Volatile.Write(ref _anyHotUntil, now + Milliseconds);
        _byClosure[attempt.Closure] = spot with { LastUntil = now + Milliseconds, HotUntil = now + Milliseconds };
    }

    private void NoteDeadlock(long closure, WritesByDocument writes)
    {
        long until = Environment.TickCount64 + Milliseconds;
        Volatile.Write(ref _anyHotUntil, until);
        var earlier = _byClosure.GetValueOrDefault(closure);
        _byClosure[closure] = Shared(earlier?.Last ?? [], writes) is { Count: > 0 } hot ? new(writes, until, hot, until) : new(writes, until, earlier?.Hot, earlier?.HotUntil ?? 0);
    }

    private sealed record Loss(Task<WritesByDocument> Writes, bool WasDeadlock, long Until);

    private sealed record HotSpot(WritesByDocument Last, long LastUntil, WritesByDocument? Hot, long HotUntil);
}
