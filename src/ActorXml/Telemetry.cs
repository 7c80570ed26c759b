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
    private static readonly Histogram<double> Durations = Meter.CreateHistogram<double>("db.client.operation.duration", "s", "A transaction from begin to end");
    private static readonly Counter<long> Commits = Meter.CreateCounter<long>("actorxml.transaction.commits", "{transaction}", "Acknowledged commits");
    private static readonly Counter<long> Aborts = Meter.CreateCounter<long>("actorxml.transaction.aborts", "{transaction}", "Aborts, by reason");
    private static readonly Histogram<double> Waits = Meter.CreateHistogram<double>("actorxml.lock.wait.duration", "s", "Waits for a lock or for the commit order");
    private static readonly Histogram<int> Batches = Meter.CreateHistogram<int>("actorxml.journal.batch.size", "{commit}", "Commits in one journal write");
    private static readonly Histogram<double> Syncs = Meter.CreateHistogram<double>("actorxml.journal.sync.duration", "s", "One journal write with its sync");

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
    public static void End(TransactionTrace trace, Exception? failure, bool rolledBack)
    {
        if (trace.Activity is null && !Durations.Enabled && !Commits.Enabled && !Aborts.Enabled)
            return;
        string? error = failure is null || rolledBack ? null : failure is TransactionAbortedException abort ? $"{abort.Reason}" : failure.GetType().FullName;
        var tags = new TagList(System, new("db.operation.name", failure is null ? "COMMIT" : "ROLLBACK"));
        if (error is not null)
            tags.Add("error.type", error);
        Durations.Record(Stopwatch.GetElapsedTime(trace.Start).TotalSeconds, tags);
        if (failure is null)
            Commits.Add(1, System);
        else if (failure is TransactionAbortedException && error is not null)
            Aborts.Add(1, System, new("error.type", error));
        foreach (var (key, value) in tags)
            trace.Activity?.SetTag(key, value);
        trace.Activity?.SetStatus(error is null ? ActivityStatusCode.Unset : ActivityStatusCode.Error).Stop();
    }

    public static void Waited(long since) => Waits.Record(Stopwatch.GetElapsedTime(since).TotalSeconds, System);

    public static void Synced(int commits, long since)
    {
        Batches.Record(commits, System);
        Syncs.Record(Stopwatch.GetElapsedTime(since).TotalSeconds, System);
    }
}

internal readonly record struct TransactionTrace(Activity? Activity, long Start);
