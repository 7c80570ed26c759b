using ActorXml.Core.Protocols;
using ActorXml.Core.Transactions;
using ActorXml.Transactions;

namespace ActorXml.Cooperation;

/// <summary>Sends the calls of one attempt at a step to the document's cooperation actor.</summary>
internal sealed class StepRunner(DeskLink link, ActiveStep step) : IOperationRunner
{
    private volatile bool _ended;

    public QueryRunner Queries => link.Epoch.Engine.Queries;

    public DateTimeOffset Now { get; } = DateTimeOffset.UtcNow;

    public IEnumerable<DocumentDraft> Drafts => [step.Draft];

    public void End() => _ended = true;

    public ValueTask<T> ExecuteAsync<T>(Func<Evaluation, T> operation, CancellationToken cancellationToken, CallKind kind = CallKind.Other) => new(link.CallAsync(desk =>
    {
        cancellationToken.ThrowIfCancellationRequested();
        return _ended ? throw new ActorXmlException("The step has ended. Its nodes can only be used within its closure.") : desk.Run(step, operation, kind == CallKind.SubtreeRead);
    }));

    public DocumentDraft Opened(string name) => name == step.Draft.Name ? step.Draft : throw OnlyItsOwn();

    public IReadOnlyList<string> Listed() => throw OnlyItsOwn();

    private ActorXmlException OnlyItsOwn() => new($"A cooperative step can reach only its own document, '{step.Draft.Name}'.");
}
