using System.Collections.Concurrent;
using System.Reflection;
using ActorXml.Core.Accesses;

namespace ActorXml.Transactions;

/// <summary>
/// Remembers for a moment what a closure was writing in two deadlocks running, so that other runs of the same code take update
/// locks there on their first attempt. Without it, every run that reads and then writes one hot value would lose once.
/// </summary>
internal sealed class HotSpots
{
    private const int Milliseconds = 2000;

    private readonly ConcurrentDictionary<MethodInfo, (Attempt Last, Attempt First, long Until)> _byClosure = new();
    private long _anyUntil, _hotUntil;

    public Attempt FirstAttemptOf(Delegate closure) =>
        Environment.TickCount64 is var now && now < Volatile.Read(ref _hotUntil) && _byClosure.TryGetValue(closure.Method, out var hot) && now < hot.Until ? hot.First : Attempt.First;

    public void Learn(Delegate closure, Attempt next)
    {
        long now = Environment.TickCount64;
        if (now >= Interlocked.Exchange(ref _anyUntil, now + Milliseconds))
            _byClosure.Clear();
        var shared = _byClosure.TryGetValue(closure.Method, out var earlier) ? WritesOfBoth(earlier.Last, next) : [];
        _byClosure[closure.Method] = shared.Count > 0 ? (next, Attempt.First with { Writes = shared }, now + Milliseconds) : earlier with { Last = next };
        if (shared.Count > 0)
            Volatile.Write(ref _hotUntil, now + Milliseconds);
    }

    public static Dictionary<string, Access[]> WritesOfBoth(Attempt one, Attempt other) => (one.Writes ?? new Dictionary<string, Access[]>())
        .Select(writes => KeyValuePair.Create(writes.Key, writes.Value.Intersect(other.Writes?.GetValueOrDefault(writes.Key) ?? []).ToArray()))
        .Where(writes => writes.Value.Length > 0).ToDictionary();
}
