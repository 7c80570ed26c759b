using System.Xml.Linq;

namespace ActorXml.Tests.Cooperation;

/// <summary>A cooperative document with two authors.</summary>
internal sealed class Studio(TestStore test) : IAsyncDisposable
{
    public TestStore Test => test;

    public CooperativeTransaction One { get; private set; } = null!;

    public CooperativeTransaction Two { get; private set; } = null!;

    public static async Task<Studio> OpenAsync(string xml, XmlStoreOptions? options = null, params XName[] unordered)
    {
        var studio = new Studio(await TestStore.OpenAsync(null, options));
        await studio.Test.Store.ImportAsync("doc", TestStore.Bytes(xml), new() { Cooperative = true, UnorderedParents = unordered });
        await studio.JoinAsync();
        return studio;
    }

    public async Task JoinAsync() => (One, Two) = (await test.Store.CooperateAsync("doc", "one"), await test.Store.CooperateAsync("doc", "two"));

    public Task<string> XmlAsync() => test.ExportAsync();

    public ValueTask DisposeAsync() => test.DisposeAsync();
}

/// <summary>A step that stops after a part of its work until it is let go. A second attempt does not stop.</summary>
internal sealed class HeldStep
{
    private readonly TaskCompletionSource _reached = new(TaskCreationOptions.RunContinuationsAsynchronously), _go = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private Task<StepId> _step = null!;

    public int Attempts { get; private set; }

    public Task Completion => _step;

    public static async Task<HeldStep> StartAsync(CooperativeTransaction author, Func<StoredNode, Task> before, Func<StoredNode, Task>? after = null)
    {
        var held = new HeldStep();
        held._step = author.StepAsync(async doc =>
        {
            held.Attempts++;
            await before(doc);
            held._reached.TrySetResult();
            await held._go.Task;
            await (after?.Invoke(doc) ?? Task.CompletedTask);
        });
        await await Task.WhenAny(held._reached.Task, held._step).WaitAsync(TestStore.Patience);
        return held;
    }

    public Task<StepId> FinishAsync()
    {
        _go.SetResult();
        return _step.WaitAsync(TestStore.Patience);
    }
}

internal static class Steps
{
    public static Task<StepId> UpdateAsync(this CooperativeTransaction author, string statement) => author.StepAsync(async doc => await doc.UpdateAsync(statement));

    public static Task<StepId> MoveAsync(this CooperativeTransaction author, string node, string parent) => author.StepAsync(Move(node, parent));

    public static Func<StoredNode, Task> Move(string node, string parent) => async doc => await (await doc.SelectSingleAsync(node)).MoveToAsync(await doc.SelectSingleAsync(parent));

    /// <summary>Starts a step, and ends once a lock has been refused to it.</summary>
    public static async Task<Task<StepId>> RefusedAsync(this CooperativeTransaction author, Func<StoredNode, Task> work)
    {
        var refused = new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously);
        var step = author.StepAsync(async doc =>
        {
            try
            {
                await work(doc);
            }
            catch (TransactionAbortedException)
            {
                refused.TrySetResult();
                throw;
            }
        });
        Assert.Same(refused.Task, await Task.WhenAny(refused.Task, step).WaitAsync(TestStore.Patience));
        return step;
    }
}
