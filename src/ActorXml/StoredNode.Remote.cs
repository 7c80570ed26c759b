using System.Xml;
using ActorXml.Core.Transactions;

namespace ActorXml;

public sealed partial class StoredNode
{
    /// <summary>Null if the document is in this process.</summary>
    internal RemoteNodes? Remote => _runner as RemoteNodes;

    internal DocumentDraft Draft => _draft;

    internal NodeHandle Handle => new(_draft.Order, _label, _kind, _prefix);

    /// <summary>Another node of the same document and transaction.</summary>
    internal StoredNode At(NodeHandle handle) => new(_runner, _draft, handle.Label, handle.Kind, handle.Prefix);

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
