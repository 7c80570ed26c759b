using ActorXml.Actors;
using ActorXml.Lab.Scripts;

namespace ActorXml.Lab.Running;

/// <summary>One of a script's transactions. Unless it has the floor, it halts before each call and after each answer from the actors.</summary>
internal sealed class Player
{
    private readonly Cursor _cursor;
    private readonly Action _changed;
    private readonly TaskCompletionSource _over = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private volatile TaskCompletionSource? _halt;
    private volatile bool _hasFloor;
    private Task<StepResult>? _running;

    public Player(string name, XmlTransaction transaction, Scenario scenario, Action changed)
    {
        (Name, Transaction, _changed) = (name, transaction, changed);
        _cursor = new(new StoreTransaction(transaction, scenario.Namespaces, HaltAsync), scenario);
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
