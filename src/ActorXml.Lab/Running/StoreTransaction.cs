using System.Text;
using System.Xml;
using System.Xml.Linq;
using ActorXml.Lab.Scripts;

namespace ActorXml.Lab.Running;

/// <summary>Runs steps on the store, through its public API.</summary>
/// <param name="transaction">The transaction.</param>
/// <param name="namespaces">The script's prefixes.</param>
/// <param name="beforeCall">Is awaited before each call, which lets the caller decide who goes next.</param>
internal sealed class StoreTransaction(XmlTransaction transaction, IReadOnlyDictionary<string, string> namespaces, Func<Task> beforeCall) : IScriptTransaction
{
    public async Task<IScriptNode> OpenAsync(string name) => new Node(this, await CallAsync(() => transaction.OpenAsync(name)));

    public Task ImportAsync(string name, string xml) => CallAsync(() => transaction.ImportAsync(name, new MemoryStream(Encoding.UTF8.GetBytes(xml)), new() { Replace = true }));

    public Task DropAsync(string name) => CallAsync(() => transaction.DropAsync(name));

    public Task<IReadOnlyList<string>> ListAsync() => CallAsync(() => transaction.ListAsync());

    public Task CommitAsync() => CallAsync(() => transaction.CommitAsync());

    public Task RollbackAsync() => CallAsync(() => transaction.RollbackAsync());

    private Task<bool> CallAsync(Func<Task> call) => CallAsync(async () =>
    {
        await call();
        return true;
    });

    private async Task<T> CallAsync<T>(Func<Task<T>> call)
    {
        await beforeCall();
        try
        {
            return await call();
        }
        catch (ActorXmlException refusal) when (refusal is not (TransactionAbortedException or CommitUnknownException or StoreDamagedException))
        {
            throw new RefusalException(refusal.Message);
        }
    }

    private XmlExpression Bound(string text) => namespaces.Aggregate(new XmlExpression(text), (expression, binding) => expression.WithNamespace(binding.Key, binding.Value));

    private sealed class Node(StoreTransaction owner, StoredNode node) : IScriptNode
    {
        public XmlNodeType Type => node.NodeType;

        private StoredNode Stored => node;

        public async Task<IReadOnlyList<IScriptNode>> SelectAsync(string xpath) => [.. (await Call(() => node.SelectAsync(owner.Bound(xpath)))).Select(found => new Node(owner, found))];

        public Task<string> EvaluateAsync(string xpath) => Call(() => node.EvaluateAsync(owner.Bound(xpath)));

        public Task<IScriptNode?> ChildAsync(Index index) => Navigate(() => node.ChildAsync(index));

        public Task<IScriptNode?> NamedChildAsync(XName name, bool first) => Navigate(() => first ? node.FirstChildAsync(name) : node.LastChildAsync(name));

        public Task<IScriptNode?> ParentAsync() => Navigate(() => node.ParentAsync());

        public Task<IScriptNode?> SiblingAsync(bool next) => Navigate(() => next ? node.NextSiblingAsync() : node.PreviousSiblingAsync());

        public Task<IScriptNode?> ElementByIdAsync(string id) => Navigate(() => node.GetElementByIdAsync(id));

        public Task<XName> NameAsync() => Call(() => node.GetNameAsync());

        public Task<string> TextAsync() => Call(() => node.GetTextAsync());

        public Task<string?> AttributeAsync(XName name) => Call(() => node.GetAttributeAsync(name));

        public Task<XElement> CopyAsync() => Call(() => node.ToXElementAsync());

        public Task LockAsync() => Call(() => node.LockForUpdateAsync());

        public Task SetTextAsync(string text) => Call(() => node.SetTextAsync(text));

        public Task SetAttributeAsync(XName name, string? value) => Call(() => node.SetAttributeAsync(name, value));

        public Task RenameAsync(XName name) => Call(() => node.RenameAsync(name));

        public Task DeleteAsync() => Call(() => node.DeleteAsync());

        public async Task<IScriptNode> InsertAsync(Placement placement, XNode content) => new Node(owner, await Call(() => placement switch
        {
            Placement.Append => node.AppendAsync(content),
            Placement.Prepend => node.PrependAsync(content),
            Placement.Before => node.InsertBeforeAsync(content),
            Placement.After => node.InsertAfterAsync(content),
            _ => node.ReplaceAsync(content),
        }));

        public Task MoveToAsync(IScriptNode parent) => Call(() => node.MoveToAsync(((Node)parent).Stored));

        public Task UpdateAsync(UpdateStatement statement) => Call(() => node.UpdateAsync(owner.Bound(statement.Text)));

        private Task<T> Call<T>(Func<ValueTask<T>> call) => owner.CallAsync(() => call().AsTask());

        private Task<bool> Call(Func<ValueTask> call) => owner.CallAsync(() => call().AsTask());

        private async Task<IScriptNode?> Navigate(Func<ValueTask<StoredNode?>> step) => await Call(step) is { } found ? new Node(owner, found) : null;
    }
}
