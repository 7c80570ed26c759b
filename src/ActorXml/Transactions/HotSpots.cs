using System.Collections.Concurrent;
using System.Reflection;

namespace ActorXml.Transactions;

/// <summary>
/// Remembers for a moment what a closure was writing when it deadlocked, so that other runs of the same code take update
/// locks there on their first attempt. Without it, every run that reads and then writes one hot value would lose once.
/// </summary>
internal sealed class HotSpots
{
    private const int Milliseconds = 2000;

    private readonly ConcurrentDictionary<MethodInfo, (Attempt First, long Until)> _byClosure = new();
    private long _anyUntil;

    public Attempt FirstAttemptOf(Delegate closure) =>
        Environment.TickCount64 is var now && now < Volatile.Read(ref _anyUntil) && _byClosure.TryGetValue(closure.Method, out var hot) && now < hot.Until ? hot.First : Attempt.First;

    public void Learn(Delegate closure, Attempt next)
    {
        long now = Environment.TickCount64;
        if (now >= Interlocked.Exchange(ref _anyUntil, now + Milliseconds))
            _byClosure.Clear();
        _byClosure[closure.Method] = (Attempt.First with { Writes = next.Writes }, now + Milliseconds);
    }
}
