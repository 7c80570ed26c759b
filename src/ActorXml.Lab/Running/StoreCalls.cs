using ActorXml.Lab.Scripts;

namespace ActorXml.Lab.Running;

/// <summary>How one transaction's steps call the store.</summary>
/// <param name="namespaces">The script's prefixes.</param>
/// <param name="beforeCall">Is awaited before each call, which lets the caller decide who goes next.</param>
/// <param name="cancellation">Goes with each call.</param>
internal sealed class StoreCalls(IReadOnlyDictionary<string, string> namespaces, Func<Task>? beforeCall = null, CancellationToken cancellation = default)
{
    public XmlExpression Bound(string text) => namespaces.Aggregate(new XmlExpression(text), (expression, binding) => expression.WithNamespace(binding.Key, binding.Value));

    public Task CallAsync(Func<CancellationToken, Task> call) => CallAsync(async token =>
    {
        await call(token);
        return true;
    });

    public async Task<T> CallAsync<T>(Func<CancellationToken, Task<T>> call)
    {
        if (beforeCall is not null)
            await beforeCall();
        try
        {
            return await call(cancellation);
        }
        catch (ActorXmlException refusal) when (refusal is not (TransactionAbortedException or CommitUnknownException or StoreDamagedException))
        {
            throw new RefusalException(refusal.Message);
        }
    }
}
