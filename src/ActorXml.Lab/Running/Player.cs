using ActorXml.Actors;
using ActorXml.Lab.Scripts;

namespace ActorXml.Lab.Running;

/// <summary>One of a script's transactions. Unless it has the floor, it halts before each call and after each answer from the actors.</summary>
internal sealed class Player : IDisposable
{
    private readonly CancellationTokenSource _cancellation = new();
    private readonly StoreTransaction _calls;
    private readonly Cursor _cursor;
    private readonly Action _changed;
    private readonly TaskCompletionSource _over = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private volatile TaskCompletionSource? _halt;
    private volatile bool _hasFloor;
    private Task<StepResult>? _running;

    public Player(string name, XmlStore store, XmlTransaction transaction, Scenario scenario, Action changed)
    {
        (Name, Transaction, _changed) = (name, transaction, changed);
        _calls = new(store, transaction, new(scenario.Namespaces, HaltAsync, _cancellation.Token));
        _cursor = new(_calls, scenario);
        Link.AfterAnswer = async answer =>
        {
            var given = await answer;
            await HaltAsync();
            return given;
        };
    }

    public string Name { get; }

    public XmlTransaction Transaction { get; }

    public CoordinatorLink Link => Transaction.Link;

    /// <summary>The step that is under way, and those that queue behind it.</summary>
    public Queue<ScriptStep> Steps { get; } = new();

    public List<(ScriptStep Step, string Result)> Results { get; } = [];

    public bool HasEnded { get; set; }

    /// <summary>The moment of its first step.</summary>
    public int BeganAt { get; init; }

    /// <summary>Whether cooperative work was open then, so that it may have read the document as it was, and been kept from writing.</summary>
    public bool BeganBesideWork { get; init; }

    /// <summary>Whether its present wait has been reported.</summary>
    public bool IsReportedWaiting { get; set; }

    /// <summary>Inside a call, which either runs or waits in the engine.</summary>
    public bool IsBusy => _running is { IsCompleted: false } && _halt is null;

    public bool WantsFloor => _halt is not null || (_running is null && Steps.Count > 0);

    /// <summary>Starts the next step, or goes on with the one under way.</summary>
    public void TakeFloor()
    {
        (_hasFloor, IsReportedWaiting) = (true, false);
        if (_halt is { } halt)
        {
            _halt = null;
            halt.SetResult();
            return;
        }

        // A call that was cancelled has ended already, and its outcome is still to be taken.
        if (_running is not null)
            return;
        _running = _cursor.RunAsync(Steps.Peek());
        _running.ContinueWith(_ => _changed(), TaskScheduler.Default);
    }

    public void YieldFloor() => _hasFloor = false;

    /// <summary>The step that has just ended, if one has. The player is then free for the next.</summary>
    public (ScriptStep Step, Task<StepResult> Call)? TakeEnded()
    {
        if (_running is not { IsCompleted: true } call)
            return null;
        (_running, IsReportedWaiting) = (null, false);
        return (Steps.Dequeue(), call);
    }

    /// <summary>Cancels the call that waits, and ends when that call has.</summary>
    public async Task CancelAsync()
    {
        _hasFloor = true;
        await _cancellation.CancelAsync();
        await Task.WhenAny(_running!).WaitAsync(Stage.Patience);
    }

    public void Dispose()
    {
        _calls.Dispose();
        _cancellation.Dispose();
    }

    /// <summary>Ends the transaction and the step under way, wherever that stands.</summary>
    public async Task RollBackAsync()
    {
        HasEnded = true;
        _over.TrySetResult();
        await Transaction.RollbackAsync();
        await (_running ?? Task.CompletedTask).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        (_running, _halt) = (null, null);
        Steps.Clear();
    }

    private Task HaltAsync()
    {
        if (_hasFloor)
            return Task.CompletedTask;
        var halt = new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously);
        _halt = halt;
        _changed();
        return Task.WhenAny(halt.Task, _over.Task);
    }
}
