using System.Diagnostics.CodeAnalysis;

namespace ActorXml;

/// <summary>
/// One author's work on one document, which may last all day. Everyone sees each step as soon as it completes, and any
/// author can undo it until the work commits. Disposing the handle leaves the work open for the author to rejoin.
/// </summary>
public sealed class CooperativeTransaction : IAsyncDisposable
{
    private IWorkBackend _backend = null!;

    private CooperativeTransaction(string author) => Author = author;

    /// <summary>Raised on a pool thread when an undo has taken steps of this author. <see cref="GetStatusAsync"/> also tells of those missed while away.</summary>
    public event Action<UndoNotice>? StepsUndone;

    /// <summary>The author's name.</summary>
    public string Author { get; }

    /// <summary>
    /// Runs reads and then at most one update on the document node, atomically and in isolation, and ends once that is
    /// durable. A step that cannot have its locks runs again, so the closure should have no other effects.
    /// </summary>
    public Task<StepId> StepAsync(Func<StoredNode, Task> step, CancellationToken cancellationToken = default) =>
        Retry.RunAsync(_ => _backend.StepOnceAsync(step, cancellationToken), _backend.Outages, cancellationToken);

    // An overload of StepAsync would capture a lambda that merely ends in an insert, and change the type of that call.
    /// <summary>Takes a step as <see cref="StepAsync"/> does, and also gives what the closure returned.</summary>
    public async Task<StepResult<T>> StepWithResultAsync<T>(Func<StoredNode, Task<T>> step, CancellationToken cancellationToken = default)
    {
        Task<T>? lastRun = null;
        var id = await StepAsync(Remember, cancellationToken).ConfigureAwait(false);
        return new(id, await lastRun!.ConfigureAwait(false));

#pragma warning disable AXML008 // Each run overwrites it, so what remains is the run that completed.
        Task Remember(StoredNode document) => lastRun = step(document);
#pragma warning restore AXML008
    }

    /// <summary>Undoes any author's completed step and the steps that depend on it. Gives them all, oldest first.</summary>
    public Task<IReadOnlyList<StepId>> UndoAsync(StepId step, CancellationToken cancellationToken = default) => _backend.UndoAsync(step, null, onlyPreview: false, cancellationToken);

    /// <summary>Undoes a part of an inserted subtree, selected by an XPath on the document as it is now, and the steps that depend on that part. The rest of the step stays.</summary>
    public Task<IReadOnlyList<StepId>> UndoAsync(StepId step, [StringSyntax(XmlExpression.XPath)] XmlExpression part, CancellationToken cancellationToken = default) =>
        _backend.UndoAsync(step, part, onlyPreview: false, cancellationToken);

    /// <summary>The steps that an undo would take now.</summary>
    public Task<IReadOnlyList<StepId>> PreviewUndoAsync(StepId step, CancellationToken cancellationToken = default) => _backend.UndoAsync(step, null, onlyPreview: true, cancellationToken);

    /// <summary>The steps that undoing a part would take now.</summary>
    public Task<IReadOnlyList<StepId>> PreviewUndoAsync(StepId step, [StringSyntax(XmlExpression.XPath)] XmlExpression part, CancellationToken cancellationToken = default) =>
        _backend.UndoAsync(step, part, onlyPreview: true, cancellationToken);

    /// <summary>The author's steps, what has been undone, and whom a commit waits for.</summary>
    public Task<WorkStatus> GetStatusAsync(CancellationToken cancellationToken = default) => _backend.GetStatusAsync(cancellationToken);

    /// <summary>Completes the work, and ends when it has committed: once every author whose steps it depends on has completed too. Cancelling only stops the waiting.</summary>
    public Task CommitAsync(CancellationToken cancellationToken = default) => _backend.CommitAsync(cancellationToken);

    /// <summary>Undoes all of the author's steps, and those of others that depend on them.</summary>
    public Task AbortAsync(CancellationToken cancellationToken = default) => _backend.AbortAsync(cancellationToken);

    /// <summary>Lets go of the work without ending it.</summary>
    public ValueTask DisposeAsync() => _backend.DisposeAsync();

    internal static async Task<CooperativeTransaction> JoinAsync(IStoreBackend store, string document, string author, CancellationToken cancellationToken)
    {
        var work = new CooperativeTransaction(string.IsNullOrWhiteSpace(author) ? throw new ActorXmlException("An author must have a name.") : author);
        work._backend = await store.CooperateAsync(document, author, notice => work.StepsUndone?.Invoke(notice), cancellationToken).ConfigureAwait(false);
        return work;
    }
}
