using System.Collections.Concurrent;

namespace ActorXml.Lab.Tests.Directed;

/// <summary>Short schedules of two transactions, made so that every pair of accesses and every pair of modes meets.</summary>
internal static class Schedules
{
    private static readonly string[][] CommitOrders = [["t1: commit", "t2: commit"], ["t2: commit", "t1: commit"]];

    private static readonly ConcurrentDictionary<string, Scenario> Parsed = new();

    private static readonly string[] Common = [.. Pairs(), .. Retries()], ForConversions = [.. Conversions()];

    public static string[] For(Setup setup) =>
        setup is { Isolation: Isolation.RepeatableRead, LockDepth: null, MaxReads: null } ? [.. Common, .. ForConversions] : Common;

    /// <summary>Setups share a scenario, and with it what the replay has found out.</summary>
    public static Scenario Parse(string script, Setup setup) =>
        Parsed.GetOrAdd(script, text => Scenario.Parse(text, "directed")) with { Isolation = setup.Isolation, TrustsModel = true };

    public static string Script(string header, params string[] steps) => string.Join('\n', [header, .. steps]);

    public static string Steps(string transaction, string probe) => string.Join('\n', probe.Split("; ").Select(step => $"{transaction}: {step}"));

    /// <summary>Each read against each write, in both orders, and each write against each write. Either may commit first.</summary>
    private static IEnumerable<string> Pairs()
    {
        string[] all = [.. Probes.Reads, .. Probes.Writes];
        var pairs = Cross(Probes.Header, all).Where(pair => Probes.Writes.Contains(pair.First) || Probes.Writes.Contains(pair.Second))
            .Concat(Cross(Probes.Header, Probes.OnDocuments))
            .Concat(Cross(Probes.ScannedHeader, Probes.Scanned))
            .Concat(Cross(Probes.ValidatedHeader, Probes.Validated));
        return from pair in pairs from commits in CommitOrders select Script(pair.Header, [Steps("t1", pair.First), Steps("t2", pair.Second), .. commits]);
    }

    /// <summary>A second attempt, which reads with update locks and appends at a fixed place, against each read and write.</summary>
    private static IEnumerable<string> Retries()
    {
        (string Write, string Read)[] attempts =
        [
            ("rename id('x') n", "name id('x')"), ("set id('x')/@k 2", "get count(//x[@k=1])"), ("append id('x') <n/>", "select id('x')/node()"),
            ("after id('a') <n id='n'/>", "jump n; jump a; next; name"), ("set-attribute id('x') n 2", "attribute id('x') n"),
        ];
        return
            from attempt in attempts
            let again = $"{Lost("t1", attempt.Write)}\n{Steps("t1", attempt.Read)}"
            from other in attempts.Select(each => each.Read).Concat(Probes.Writes)
            from order in new string[][] { [again, Steps("t2", other), "t2: commit", Steps("t1", attempt.Write)], [Steps("t2", other), again, Steps("t1", attempt.Write), "t2: commit"] }
            select Script(Probes.Header, [.. order, "t1: commit"]);
    }

    /// <summary>t1 comes to hold each mode on x. t2 holds each mode before that, or none, and then asks for each.</summary>
    private static IEnumerable<string> Conversions()
    {
        var holders = Requests("t1", isHolder: true);
        var requesters = Requests("t2", isHolder: false);
        return
            from held in holders.Index().SelectMany(first => holders.Skip(first.Index).Select(second => (First: first.Item, Second: second)))
            from earlier in requesters
            from later in requesters
            where IsWorthTrying(earlier, later) && IsWorthTrying(held.First, held.Second)
            let retries = new[] { held.First, held.Second, earlier, later }.Where(request => request.IsOfRetry).Select(request => Lost(request.Transaction, "rename id('x') n")).Distinct()
            let steps = earlier == later ? new[] { held.First, held.Second, later } : [earlier, held.First, held.Second, later]

            // A mode may give more than it was asked for. The last read uses that.
            select Script(Probes.Header, [.. retries, .. steps.Distinct().Select(request => request.Step), "t2: name id('x')", "t2: commit", "t1: commit"]);
    }

    private static bool IsWorthTrying(Request earlier, Request later) =>
        earlier == later || !(earlier.Step.Contains("delete") || (earlier.Step.Contains("name id('x')") && later.IsOfRetry));

    private static List<Request> Requests(string transaction, bool isHolder)
    {
        List<Request> requests = [.. Probes.ForModes(isHolder).Select(probe => new Request(transaction, Steps(transaction, probe), false))];
        requests.Insert(2, requests[1] with { IsOfRetry = true });
        return requests;
    }

    /// <summary>An attempt that was rolled back, and the start of the next.</summary>
    private static string Lost(string transaction, string write) => $"{transaction}-lost: {write}\n{transaction}-lost: rollback\n{transaction}: retry {transaction}-lost";

    private static IEnumerable<(string Header, string First, string Second)> Cross(string header, string[] probes) => from first in probes from second in probes select (header, first, second);

    private sealed record Request(string Transaction, string Step, bool IsOfRetry);
}
