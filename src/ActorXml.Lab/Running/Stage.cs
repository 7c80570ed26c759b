// Invariant: between two steps nothing moves. Every transaction is idle, or the engine lists it as waiting for a live one.
// Reason: only then does an outcome depend on the script and not on timing. So one player has the floor at a time, and those
// that a step sets free halt as soon as they are answered, and then go on in the order in which they began.

using System.Collections.Concurrent;
using ActorXml.Actors;
using ActorXml.Core.Protocols;
using ActorXml.Journal;
using ActorXml.Lab.Checking;
using ActorXml.Lab.Scripts;

namespace ActorXml.Lab.Running;

/// <summary>Takes transactions through their steps on the real actors.</summary>
internal sealed class Stage : IAsyncDisposable
{
    /// <summary>Only turns a hang of the engine into a message. No outcome depends on it.</summary>
    public static readonly TimeSpan Patience = TimeSpan.FromMinutes(2);

    private readonly XmlStore _store;
    private readonly Scenario _scenario;
    private readonly List<Player> _players = [];
    private readonly ConcurrentQueue<(long Before, long After, Conflict Cause, string Document)> _edges = new();
    private readonly Authors? _authors;
    private readonly AccessWatch _watch;
    private TaskCompletionSource _changed = new();
    private int _moment;

    public Stage(XmlStore store, Scenario scenario, Authors? authors = null)
    {
        (_store, _scenario, _authors) = (store, scenario, authors);
        _watch = new(store.Engine, scenario.Isolation);
        store.Engine.Events.WaitsChanged += Signal;
        store.Engine.Events.Ordered += NoteEdge;
    }

    public List<CommittedTransaction> Committed { get; } = [];

    public List<string> Faults { get; } = [];

    public bool CanMove(ScriptStep step) =>
        _players.Find(player => player.Name == step.Transaction) is not { } known || (!known.HasEnded && (known.Steps.Count == 0 || step.Verb == Verbs.Cancel));

    public async Task<IReadOnlyList<Outcome>> TakeAsync(ScriptStep step, CancellationToken cancellationToken)
    {
        if (_scenario.Authors.Contains(step.Transaction))
            return [await _authors!.TakeAsync(step, ++_moment, cancellationToken)];
        var player = _players.Find(known => known.Name == step.Transaction) ?? await BeginAsync(step, cancellationToken);
        if (player.HasEnded && step.Verb == Verbs.Cancel)
            return [new(player.Name, OutcomeKind.Done, Cursor.None, []) { IsDirect = true }];
        if (player.HasEnded)
            return [new(player.Name, OutcomeKind.Skipped, "skipped", []) { IsDirect = true }];
        if (step.Verb == Verbs.Cancel && player.Steps.Count > 0)
        {
            await player.CancelAsync();
            return await PlayAsync(player, cancellationToken);
        }

        player.Steps.Enqueue(step);
        if (player.Steps.Count > 1)
            return [new(player.Name, OutcomeKind.Queued, "queued", []) { IsDirect = true }];
        return await PlayAsync(player, cancellationToken);
    }

    /// <summary>Gives the floor to a player, and then to each that it has set free.</summary>
    private async Task<IReadOnlyList<Outcome>> PlayAsync(Player player, CancellationToken cancellationToken)
    {
        var outcomes = new List<Outcome>();
        for (var next = player; next is not null; next = _players.Find(other => other.WantsFloor))
        {
            next.TakeFloor();
            var waits = await SettleAsync(cancellationToken);
            next.YieldFloor();
            _moment++;
            int first = outcomes.Count;
            foreach (var affected in _players.Where(other => !other.HasEnded).OrderBy(other => other != next).ToList())
            {
                if (await ObserveAsync(affected, waits) is { } outcome)
                    outcomes.Add(outcome with { IsDirect = outcomes.Count == 0 });
            }

            if (outcomes.Count > first && !_edges.IsEmpty)
                outcomes[first] = outcomes[first] with { Reasons = [.. TakeEdges(), .. outcomes[first].Reasons] };
            NoteDeadlock(waits);
            Faults.AddRange(_watch.AfterStep(_players.Where(other => !other.HasEnded)));
        }

        return outcomes;
    }

    /// <summary>Commits that were left waiting are rolled back first, or they would slip through when the others let go.</summary>
    public async ValueTask DisposeAsync()
    {
        _watch.Dispose();
        _store.Engine.Events.WaitsChanged -= Signal;
        _store.Engine.Events.Ordered -= NoteEdge;
        foreach (var player in _players.OrderBy(player => !(player.Steps.TryPeek(out var step) && step.Verb.Ends)).ToList())
            await player.RollBackAsync();
        _players.ForEach(player => player.Dispose());
        if (_authors is not null)
            await _authors.EndAsync(++_moment);
    }

    private static Outcome Aborted(Player player, TransactionAbortedException abort) =>
        new(player.Name, OutcomeKind.Aborted, $"aborted: {abort.Reason.ToString().ToLowerInvariant()}", [abort.Message]);

    private async Task<Player> BeginAsync(ScriptStep first, CancellationToken cancellationToken)
    {
        string name = first.Transaction;
        var lost = first.Verb == Verbs.Retry ? _players.Find(player => player.Name == first.Arguments[0]) : null;
        var attempt = lost?.Transaction.Session.NextAttempt() ?? Attempt.Only();
        var transaction = new XmlTransaction(await _store.Backend.BeginAsync(new() { Name = name, Author = name, Isolation = _scenario.Isolation }, attempt, cancellationToken));
        _players.Add(new(name, _store, transaction, _scenario, Signal) { BeganAt = ++_moment, BeganBesideWork = _authors?.IsWorkOpen == true });
        return _players[^1];
    }

    /// <summary>Gives the waits, once each call that is still open is one of them.</summary>
    private async Task<Dictionary<string, IReadOnlyList<TransactionWait>>> SettleAsync(CancellationToken cancellationToken)
    {
        var epoch = await _store.Engine.EpochAsync();
        while (true)
        {
            var changed = new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously);
            Interlocked.Exchange(ref _changed, changed);

            // In this order: what a call did before it ended has reached the ordering actor, and from there the wait graph.
            var busy = _players.FindAll(player => player.IsBusy);
            await epoch.Life.AskAsync<Ping>(epoch.Ordering, new Ping());
            var listing = busy.Count == 0 ? [] : await _store.ListTransactionsAsync(cancellationToken);
            var waits = listing.Where(running => running.WaitsFor.Count > 0).ToDictionary(running => running.Name, running => running.WaitsFor);
            if (busy.Find(player => !waits.ContainsKey(player.Name)) is not { } moving)
                return waits;
            try
            {
                await changed.Task.WaitAsync(Patience, cancellationToken);
            }
            catch (TimeoutException)
            {
                throw new ActorXmlException($"{_scenario.Source}, line {moving.Steps.Peek().Line}: '{moving.Steps.Peek()}' has neither ended nor begun to wait within {Patience}.");
            }
        }
    }

    private async Task<Outcome?> ObserveAsync(Player player, Dictionary<string, IReadOnlyList<TransactionWait>> waits)
    {
        Outcome? outcome = null;
        if (player.TakeEnded() is var (step, call))
        {
            outcome = await ConcludeAsync(player, step, call);
        }
        else if (player.Link.Abortion is { } abort)
        {
            outcome = Aborted(player, abort);
        }
        else if (!player.IsReportedWaiting && waits.TryGetValue(player.Name, out var blockers))
        {
            player.IsReportedWaiting = true;
            outcome = new(player.Name, OutcomeKind.Waits, $"waits for {string.Join(", ", blockers.Select(wait => wait.Transaction))}", [.. blockers.Select(wait => $"{wait.Transaction}: {wait.Reason}")]);
        }

        if (outcome?.Kind is OutcomeKind.Aborted or OutcomeKind.Failed)
            await player.RollBackAsync();
        return outcome;
    }

    private async Task<Outcome> ConcludeAsync(Player player, ScriptStep step, Task<StepResult> call)
    {
        try
        {
            var result = await call;
            player.HasEnded = step.Verb.Ends;
            if (step.Verb.Ends && result.Text == Verbs.Committed)
                Faults.AddRange(_watch.AfterCommit(player));
            if (!step.Verb.Ends && !(player.BeganBesideWork && Authors.KeptFromWriting(result)))
                player.Results.Add((step, result.Text));
            else if (step.Verb.Name == "commit")
                Committed.Add(new(player.Name, player.Results, MomentOf(player)) { IsRefused = result.Refusal is not null, Versions = StoreTransaction.VersionsOf(_store, player.Transaction) });
            return new(player.Name, OutcomeKind.Done, result.Text, result.Refusal is null ? [] : [result.Refusal]);
        }
        catch (TransactionAbortedException abort) when (abort.Reason != AbortReason.Unavailable)
        {
            return Aborted(player, abort);
        }
        catch (OperationCanceledException) when (player.Link.Abortion is { Reason: AbortReason.Cancelled } abort)
        {
            return Aborted(player, abort);
        }
        catch (Exception failure)
        {
            Faults.Add($"{_scenario.Source}, line {step.Line}: '{step}' failed: {failure}");
            return new(player.Name, OutcomeKind.Failed, "failed", [failure.Message]);
        }
    }

    /// <summary>The place of a transaction that commits now. One that only read a snapshot belongs where that was taken, which is null if it is not known.</summary>
    private int? MomentOf(Player player)
    {
        if (player.Results is [var (first, _), ..] && first.Verb == Verbs.Snapshot)
            return player.BeganAt;
        bool mayHaveReadSnapshot = _store.Engine.Options.Protocol == Protocol.Optimistic || player.BeganBesideWork;
        return mayHaveReadSnapshot && player.Link.Protocol.Stamp.Number == long.MaxValue ? null : _moment;
    }

    private void NoteDeadlock(Dictionary<string, IReadOnlyList<TransactionWait>> waits)
    {
        var stuck = waits.Keys.ToHashSet();
        while (stuck.FirstOrDefault(name => !waits[name].Any(wait => stuck.Contains(wait.Transaction))) is { } free)
            stuck.Remove(free);
        if (stuck.Count > 0)
            Faults.Add($"{string.Join(", ", stuck.Order(StringComparer.Ordinal))} are in a deadlock that was not ended.");
    }

    private IEnumerable<string> TakeEdges()
    {
        string NameOf(long id) => _players.Find(player => player.Link.Transaction.Id == id)?.Name ?? $"transaction {id}";
        while (_edges.TryDequeue(out var edge))
            yield return $"{NameOf(edge.Before)} before {NameOf(edge.After)}: {WaitText.Of(edge.Cause.Claim, edge.Document, _store.Engine.Published.Head)} against {edge.Cause.OtherMode}";
    }

    private void NoteEdge(long before, long after, Conflict cause, string document) => _edges.Enqueue((before, after, cause, document));

    private void Signal() => Volatile.Read(ref _changed).TrySetResult();
}
