using System.Xml;
using System.Xml.Linq;
using ActorXml.Lab.Scripts;

namespace ActorXml.Lab.Running;

/// <summary>A node of the store, in hand.</summary>
internal sealed class StoreNode(StoreCalls calls, StoredNode node) : IScriptNode
{
    public XmlNodeType Type => node.NodeType;

    private StoredNode Stored => node;

    public async Task<IReadOnlyList<IScriptNode>> SelectAsync(string xpath) => [.. (await Call(token => node.SelectAsync(calls.Bound(xpath), token))).Select(found => new StoreNode(calls, found))];

    public Task<string> EvaluateAsync(string xpath) => Call(token => node.EvaluateAsync(calls.Bound(xpath), token));

    public async Task<IReadOnlyList<string>> QueryAsync(string xquery) => [.. (await Call(token => node.QueryAsync(calls.Bound(xquery), token))).Select(item => $"{item}")];

    public Task<IScriptNode?> ChildAsync(Index index) => Navigate(token => node.ChildAsync(index, token));

    public Task<IScriptNode?> NamedChildAsync(XName name, bool first) => Navigate(token => first ? node.FirstChildAsync(name, token) : node.LastChildAsync(name, token));

    public Task<IScriptNode?> ParentAsync() => Navigate(token => node.ParentAsync(token));

    public Task<IScriptNode?> SiblingAsync(bool next) => Navigate(token => next ? node.NextSiblingAsync(token) : node.PreviousSiblingAsync(token));

    public Task<IScriptNode?> ElementByIdAsync(string id) => Navigate(token => node.GetElementByIdAsync(id, token));

    public Task<XName> NameAsync() => Call(token => node.GetNameAsync(token));

    public Task<string> TextAsync() => Call(token => node.GetTextAsync(token));

    public Task<string?> AttributeAsync(XName name) => Call(token => node.GetAttributeAsync(name, token));

    public Task<XElement> CopyAsync() => Call(token => node.ToXElementAsync(token));

    public Task LockAsync() => Call(token => node.LockForUpdateAsync(token));

    public Task SetTextAsync(string text) => Call(token => node.SetTextAsync(text, token));

    public Task SetAttributeAsync(XName name, string? value) => Call(token => node.SetAttributeAsync(name, value, token));

    public Task RenameAsync(XName name) => Call(token => node.RenameAsync(name, token));

    public Task DeleteAsync() => Call(token => node.DeleteAsync(token));

    public async Task<IScriptNode> InsertAsync(Placement placement, XNode content) => new StoreNode(calls, await Call(token => placement switch
    {
        Placement.Append => node.AppendAsync(content, token),
        Placement.Prepend => node.PrependAsync(content, token),
        Placement.Before => node.InsertBeforeAsync(content, token),
        Placement.After => node.InsertAfterAsync(content, token),
        _ => node.ReplaceAsync(content, token),
    }));

    public Task MoveToAsync(IScriptNode parent) => Call(token => node.MoveToAsync(((StoreNode)parent).Stored, token));

    public Task UpdateAsync(string statement) => Call(token => node.UpdateAsync(calls.Bound(statement), token));

    public Task PatchAsync(XDocument patch) => Call(token => node.PatchAsync(patch, token));

    private Task<T> Call<T>(Func<CancellationToken, ValueTask<T>> call) => calls.CallAsync(token => call(token).AsTask());

    private Task Call(Func<CancellationToken, ValueTask> call) => calls.CallAsync(token => call(token).AsTask());

    private async Task<IScriptNode?> Navigate(Func<CancellationToken, ValueTask<StoredNode?>> step) => await Call(step) is { } found ? new StoreNode(calls, found) : null;
}
