using System.Collections.Concurrent;

namespace ActorXml.Cluster;

/// <summary>What callers keep open in a partition between calls: snapshots, feeds and authors' handles. A call makes its lease anew if it has lapsed.</summary>
internal sealed class Leases
{
    private readonly ConcurrentDictionary<long, Lease> _leases = new();

    public async Task<T> UseAsync<T>(long id, Func<Task<T>> open)
        where T : IAsyncDisposable
    {
        var lease = _leases.GetOrAdd(id, _ => new(new(async () => await open().ConfigureAwait(false))));
        try
        {
            lease.Used = long.MaxValue;
            return (T)await lease.Held.Value.ConfigureAwait(false);
        }
        catch
        {
            _leases.TryRemove(id, out _);
            throw;
        }
        finally
        {
            lease.Used = Environment.TickCount64;
        }
    }

    /// <summary>Counts as a use, but makes no lease.</summary>
    public T? Find<T>(long id)
        where T : class
    {
        if (!_leases.TryGetValue(id, out var lease) || lease.Held.Value is not { IsCompletedSuccessfully: true, Result: T held })
            return null;
        lease.Used = Environment.TickCount64;
        return held;
    }

    public bool Holds(long id) => _leases.ContainsKey(id);

    public async Task EndAsync(long id)
    {
        if (_leases.TryRemove(id, out var lease))
            await (await lease.Held.Value.ConfigureAwait(false)).DisposeAsync().ConfigureAwait(false);
    }

    public void EndUnusedFor(TimeSpan time)
    {
        foreach (var (id, lease) in _leases)
        {
            if (Environment.TickCount64 - lease.Used >= time.TotalMilliseconds)
                _ = EndAsync(id);
        }
    }

    private sealed record Lease(Lazy<Task<IAsyncDisposable>> Held)
    {
        public long Used { get; set; } = long.MaxValue;
    }
}
