using System.Diagnostics;
using System.Diagnostics.Metrics;

namespace ActorXml;

/// <summary>Metrics and traces, named as OpenTelemetry's database conventions have it. Without a listener they cost a few checks.</summary>
internal static class Telemetry
{
    public const string Name = "ActorXml";

    private static readonly KeyValuePair<string, object?> System = new("db.system.name", "actorxml");
    private static readonly ActivitySource Source = new(Name);
    private static readonly Meter Meter = new(Name);
    private static readonly Histogram<double> Durations = Seconds("db.client.operation.duration", "A transaction from begin to end");
    private static readonly Counter<long> Commits = Meter.CreateCounter<long>("actorxml.transaction.commits", "{transaction}", "Acknowledged commits");
    private static readonly Counter<long> Aborts = Meter.CreateCounter<long>("actorxml.transaction.aborts", "{transaction}", "Aborts, by reason");
    private static readonly Histogram<double> Waits = Seconds("actorxml.lock.wait.duration", "Waits for a lock or for the commit order");
    private static readonly Histogram<int> Batches = Meter.CreateHistogram<int>("actorxml.journal.batch.size", "{commit}", "Commits in one journal write");
    private static readonly Histogram<double> Syncs = Seconds("actorxml.journal.sync.duration", "One journal write with its sync");

    public static bool IsTraced => Source.HasListeners();

    public static bool MeasuresEnds => Durations.Enabled || Commits.Enabled || Aborts.Enabled;

    public static TransactionTrace Begin(string? name)
    {
        // The activity ends on another thread, so it must not stay the caller's current one.
        var parent = Activity.Current;
        var activity = Source.StartActivity("transaction", ActivityKind.Client)?.SetTag(System.Key, System.Value).SetTag("actorxml.transaction.name", name);
        if (activity is not null)
            Activity.Current = parent;
        return new(activity, Stopwatch.GetTimestamp());
    }

    /// <param name="trace">From <see cref="Begin"/>.</param>
    /// <param name="failure">Null for a commit.</param>
    /// <param name="rolledBack">Whether the caller asked for the end, which is then no error.</param>
    public static void End(TransactionTrace trace, Exception? failure, bool rolledBack) => Guard((trace, failure, rolledBack), static end => RecordEnd(end.trace, end.failure, end.rolledBack));

    public static void Waited(long since) => Later(Waits, Stopwatch.GetElapsedTime(since).TotalSeconds, static seconds => Waits.Record(seconds, System));

    public static void Synced(int commits, long since)
    {
        Later(Batches, commits, static commits => Batches.Record(commits, System));
        Later(Syncs, Stopwatch.GetElapsedTime(since).TotalSeconds, static seconds => Syncs.Record(seconds, System));
    }

    /// <summary>Records on the thread pool. Listeners are a user's code, which must not run inside an actor.</summary>
    public static void Later<T>(Instrument instrument, T value, Action<T> record)
    {
        if (instrument.Enabled)
            ThreadPool.UnsafeQueueUserWorkItem(static later => Guard(later.value, later.record), (value, record), preferLocal: false);
    }

    private static void Guard<T>(T what, Action<T> record)
    {
        try
        {
            record(what);
        }
        catch (Exception)
        {
            // A listener's fault costs its measurement. It must not end the process, or leave a transaction without its answer.
        }
    }

    private static void RecordEnd(TransactionTrace trace, Exception? failure, bool rolledBack)
    {
        string? error = failure is null || rolledBack ? null : failure is TransactionAbortedException abort ? $"{abort.Reason}" : failure.GetType().FullName;
        string operation = failure is null or CommitUnknownException ? "COMMIT" : "ROLLBACK";
        var tags = new TagList(System, new("db.operation.name", operation));
        if (error is not null)
            tags.Add("error.type", error);
        Durations.Record(Stopwatch.GetElapsedTime(trace.Start).TotalSeconds, tags);
        if (failure is null)
            Commits.Add(1, System);
        else if (failure is TransactionAbortedException && error is not null)
            Aborts.Add(1, System, new("error.type", error));
        if (trace.Activity is not { } activity)
            return;
        foreach (var (key, value) in tags)
            activity.SetTag(key, value);
        activity.DisplayName = operation;
        activity.SetStatus(error is null ? ActivityStatusCode.Unset : ActivityStatusCode.Error).Stop();
    }

    /// <summary>With the conventions' buckets. A collector's own are meant for milliseconds, and would put everything under 5 s into one.</summary>
    private static Histogram<double> Seconds(string name, string description) =>
        Meter.CreateHistogram<double>(name, "s", description, null, new() { HistogramBucketBoundaries = [0.001, 0.005, 0.01, 0.05, 0.1, 0.5, 1, 5, 10] });
}

internal readonly record struct TransactionTrace(Activity? Activity, long Start)
{
    public bool IsHeard => Activity is not null || Telemetry.MeasuresEnds;
}
