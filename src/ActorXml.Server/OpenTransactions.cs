// Invariant: 409 is answered for an id only if that transaction is known not to have committed.
// Reason: 409 tells the caller to run it again. A caller who repeats a commit whose answer was lost must get 404 instead.

using System.Security.Cryptography;

namespace ActorXml.Server;

/// <summary>The transactions that callers hold open between requests.</summary>
internal sealed class OpenTransactions(XmlServerOptions options, TimeProvider time)
{
    private const int IdLength = 32, MaxRememberedAborts = 10_000;

    private readonly Lock _lock = new();
    private readonly Dictionary<string, Entry> _open = [];
    private readonly Dictionary<string, TransactionAbortedException> _aborted = [];
    private readonly Queue<string> _abortOrder = new();
    private int _beginning;
    private bool _stopped;

    public static TransactionAbortedException Stopping() => new(AbortReason.Unavailable, "the server is stopping");

    public async Task<string> BeginAsync(Func<Task<XmlTransaction>> begin)
    {
        lock (_lock)
        {
            if (_open.Count + _beginning >= options.MaxTransactions)
                throw new RefusalException(Status429TooManyRequests, $"{options.MaxTransactions} transactions are open ({nameof(options.MaxTransactions)}). Commit or roll back one, or try again soon.");
            _beginning++;
        }

        try
        {
            return Add(await begin());
        }
        finally
        {
            lock (_lock)
                _beginning--;
        }
    }

    /// <summary>A transaction is not idle while a request uses it, however long that waits for a lock.</summary>
    public async Task<T> UseAsync<T>(string id, Func<XmlTransaction, Task<T>> work)
    {
        Entry entry;
        lock (_lock)
            (entry = Find(id)).Requests++;
        try
        {
            return await work(entry.Transaction);
        }
        catch (TransactionAbortedException abort)
        {
            Abort(id, abort);
            throw;
        }
        finally
        {
            lock (_lock)
            {
                entry.IdleSince = time.GetTimestamp();
                if (--entry.Requests == 0 && _open.ContainsKey(id))
                    entry.Timer.Change(options.IdleTimeout, Timeout.InfiniteTimeSpan);
            }
        }
    }

    public async Task CommitAsync(string id, CancellationToken cancellationToken)
    {
        await using var transaction = Take(id);
        try
        {
            await transaction.CommitAsync(cancellationToken);
        }
        catch (TransactionAbortedException abort)
        {
            Remember(id, abort);
            throw;
        }
    }

    /// <summary>Rolling back a transaction that was aborted is no error.</summary>
    public Task RollbackAsync(string id)
    {
        lock (_lock)
            return _aborted.Remove(id) ? Task.CompletedTask : Take(id).RollbackAsync();
    }

    public void RollBackAll()
    {
        lock (_lock)
        {
            _stopped = true;
            foreach (string id in _open.Keys.ToList())
                Abort(id, Stopping());
        }
    }

    private string Add(XmlTransaction transaction)
    {
        string id = RandomNumberGenerator.GetHexString(IdLength, lowercase: true);
        lock (_lock)
        {
            // The timer outlives this request, and must not keep its context alive.
            using (ExecutionContext.SuppressFlow())
                _open[id] = new(transaction, time.CreateTimer(_ => Expire(id), null, options.IdleTimeout, Timeout.InfiniteTimeSpan)) { IdleSince = time.GetTimestamp() };
            if (_stopped)
                Abort(id, Stopping());
            Find(id);
        }

        return id;
    }

    private void Expire(string id)
    {
        lock (_lock)
        {
            if (_open.GetValueOrDefault(id) is not { Requests: 0 } entry)
                return;

            // A request may have come and gone since the timer fired.
            var left = options.IdleTimeout - time.GetElapsedTime(entry.IdleSince);
            if (left > TimeSpan.Zero)
                entry.Timer.Change(left, Timeout.InfiniteTimeSpan);
            else
                Abort(id, new(AbortReason.Abandoned, FormattableString.Invariant($"no request used it for {options.IdleTimeout.TotalSeconds} s")));
        }
    }

    private void Abort(string id, TransactionAbortedException why)
    {
        lock (_lock)
        {
            if (!_open.ContainsKey(id))
                return;
            _ = Take(id).RollbackAsync();
            Remember(id, why);
        }
    }

    private void Remember(string id, TransactionAbortedException why)
    {
        lock (_lock)
        {
            _aborted[id] = why;
            _abortOrder.Enqueue(id);
            if (_abortOrder.Count > MaxRememberedAborts)
                _aborted.Remove(_abortOrder.Dequeue());
        }
    }

    private XmlTransaction Take(string id)
    {
        lock (_lock)
        {
            var entry = Find(id);
            _open.Remove(id);
            entry.Timer.Dispose();
            return entry.Transaction;
        }
    }

    private Entry Find(string id) => _open.GetValueOrDefault(id) ?? throw (_aborted.GetValueOrDefault(id) as ActorXmlException
        ?? new RefusalException(Status404NotFound, "There is no such transaction. It has been committed or rolled back, or it was opened on another node."));

    private sealed record Entry(XmlTransaction Transaction, ITimer Timer)
    {
        public int Requests { get; set; }

        public long IdleSince { get; set; }
    }
}
