using ActorXml.Core.Protocols;
using ActorXml.Core.Transactions;
using ActorXml.Journal;
using Akka.Actor;

namespace ActorXml.Cooperation;

/// <summary>The way to a document's cooperation actor in one epoch.</summary>
internal sealed record CooperationLink(EpochLife Epoch, IActorRef Actor) : INoSerializationVerificationNeeded
{
    public RetryLine Retries { get; } = new();

    /// <summary>If the epoch ends first, the request has not been carried out.</summary>
    public async Task<T> AskAsync<T>(WorkRequest<T> request)
    {
        Actor.Tell(request, ActorRefs.NoSender);
        return (T)(await Epoch.UnlessStoppedAsync(request.Answer.Task).ConfigureAwait(false))!;
    }
}

/// <summary>Stands behind the nodes of one attempt at a step. Their calls run in the cooperation actor.</summary>
internal sealed class StepNodes(CooperationLink link, ActiveStep step, QueryRunner queries) : INodeBackend, ILocalDocuments
{
    private volatile bool _hasEnded;

    public QueryRunner Queries => queries;

    public DateTimeOffset Now { get; } = DateTimeOffset.UtcNow;

    public ActiveStep Step => _hasEnded ? throw new ActorXmlException("The step has ended. Its nodes can only be used within its closure.") : step;

    public void End() => _hasEnded = true;

    public async ValueTask<T> CallAsync<T>(StoredNode node, NodeCall<T> call, CancellationToken cancellationToken) =>
        (T)(await link.AskAsync(new CallInStep(this, node, call, cancellationToken)).ConfigureAwait(false))!;

    public DocumentDraft Opened(string name) => name == step.Draft.Name ? step.Draft : throw OnlyItsOwn();

    public IReadOnlyList<string> Listed() => throw OnlyItsOwn();

    private ActorXmlException OnlyItsOwn() => new($"A cooperative step can reach only its own document, '{step.Draft.Name}'.");
}
