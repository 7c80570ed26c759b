using System.Collections.Concurrent;
using ActorXml.Transactions;

namespace ActorXml.Cluster;

/// <summary>
/// Remembers for a moment what aborted attempts were writing in a partition, so that the next attempt takes update locks
/// there, and then the first attempts of the same closure too. It does for callers on any node what <see cref="HotSpots"/> does.
/// </summary>
internal sealed class Lessons
{
    private const int Milliseconds = 2000;

    private readonly ConcurrentDictionary<long, (Task<Attempt> Learnt, long Until)> _lessons = new();

    /// <summary>It takes a task, because the next attempt may arrive before this one has ended.</summary>
    public void Keep(long runOrClosure, Task<Attempt> learnt) => _lessons[runOrClosure] = (learnt, Environment.TickCount64 + Milliseconds);

    public Task<Attempt>? For(BranchStart start)
    {
        if (start.Losses > 0 && _lessons.TryRemove(start.Run, out var own))
        {
            Keep(start.Closure, own.Learnt);
            return own.Learnt;
        }

        return start.Run != 0 && _lessons.TryGetValue(start.Closure, out var shared) && Environment.TickCount64 < shared.Until ? shared.Learnt : null;
    }

    public void ForgetOld()
    {
        foreach (var lesson in _lessons.Where(lesson => lesson.Value.Until < Environment.TickCount64))
            _lessons.TryRemove(lesson);
    }
}
