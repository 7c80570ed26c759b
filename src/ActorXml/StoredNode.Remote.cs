using System.Xml;
using ActorXml.Core.Transactions;
using ActorXml.Transactions;

namespace ActorXml;

public sealed partial class StoredNode
{
    /// <summary>Null if the document is in this process.</summary>
    internal RemoteNodes? Remote => _runner as RemoteNodes;

    internal IOperationRunner Runner => _runner;

    internal DocumentDraft Draft => _draft;

    internal NodeHandle Handle => new(_draft.Order, _label, _kind, _prefix);

    /// <summary>Another node of the same document and transaction.</summary>
    internal StoredNode At(NodeHandle handle) => new(_runner, _draft, handle.Label, handle.Kind, handle.Prefix);

    internal static OutOfReachException ForeignNode() => new("The call is given a node of another transaction.");

    /// <summary>Makes the changes of an <see cref="EditScript"/> in this node's document, all or nothing. A trial only finds out whether they would be refused.</summary>
    internal async ValueTask ReplayAsync(byte[] script, bool isTrial, CancellationToken cancellationToken)
    {
        if (Remote is not null)
        {
            await SendAsync(NodeCall.Replay, cancellationToken, script, isTrial).ConfigureAwait(false);
            return;
        }

        var passed = new ActorXmlException("The trial has passed.");
        try
        {
            await _runner.ExecuteAsync(
                evaluation =>
                {
                    var pass = evaluation.On(_draft);
                    EditScript.Replay(script, pass.Resolve, pass.Editor);
                    if (!isTrial)
                        return true;
                    pass.Editor.Finish();
                    throw passed;
                },
                cancellationToken,
                CallKind.Part).ConfigureAwait(false);
        }
        catch (ActorXmlException outcome) when (outcome == passed)
        {
            // An operation that throws has changed nothing.
        }
    }

    private ValueTask<T> OrAcrossPartitions<T>(ValueTask<T> here, NodeCall call, in XmlExpression expression, CancellationToken cancellationToken) =>
        here.IsCompletedSuccessfully || _runner.Reach is not { } reach ? here : OrAcrossPartitionsAsync(here, reach, call, expression, cancellationToken);

    private async ValueTask<T> OrAcrossPartitionsAsync<T>(ValueTask<T> here, ITransactionReach reach, NodeCall call, XmlExpression expression, CancellationToken cancellationToken)
    {
        try
        {
            return await here.ConfigureAwait(false);
        }
        catch (OutOfReachException)
        {
            return (T)(await reach.RunAsync(this, call, expression, cancellationToken).ConfigureAwait(false))!;
        }
    }

    private ValueTask<T> SendAsync<T>(NodeCall call, CancellationToken cancellationToken, object? first = null, object? second = null) =>
        Remote!.CallAsync<T>(this, call, first, second, cancellationToken);

    private ValueTask SendAsync(NodeCall call, CancellationToken cancellationToken, object? first = null, object? second = null) => Done(SendAsync<bool>(call, cancellationToken, first, second));

    private async ValueTask<XmlReader> FetchReaderAsync(CancellationToken cancellationToken)
    {
        object[] answer = await SendAsync<object[]>(NodeCall.CreateReader, cancellationToken).ConfigureAwait(false);
        IsPartial = (bool)answer[1];
        return (XmlReader)answer[0];
    }
}
