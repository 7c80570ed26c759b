using ActorXml.Core.Documents;
using ActorXml.Pacing;

namespace ActorXml;

/// <summary>A snapshot of an earlier version. Another document is read as it was at that commit when a query first asks for it, under today's name.</summary>
internal sealed class EarlierSnapshot(IStoreBackend store, DocumentSnapshot own, long commit) : DocumentSnapshot(own)
{
    private readonly Lock _gate = new();

    // Null for one that was imported later.
    private readonly Dictionary<string, DocumentSnapshot?> _others = [];
    private IReadOnlyList<string>? _names;

    public override void Dispose()
    {
        base.Dispose();
        lock (_gate)
        {
            foreach (var other in _others.Values)
                other?.Dispose();
            _others.Clear();
        }
    }

    protected override T OnDocuments<T>(Func<IStoreView, T> query, CancellationToken cancellationToken) => query(new View(this, cancellationToken));

    private static T Wait<T>(Task<T> answer)
    {
        Computation.WaitFor(answer);
        return answer.Result;
    }

    private DocumentSnapshot? Find(string name, CancellationToken cancellationToken)
    {
        if (name == Name)
            return this;
        lock (_gate)
            return _others.TryGetValue(name, out var known) ? known : _others[name] = Wait(ReadAsync(name, cancellationToken));
    }

    private IReadOnlyList<string> NamesThen(CancellationToken cancellationToken) =>
        _names ??= [.. Wait(store.ListAsync(cancellationToken)).Union([Name]).Order(StringComparer.Ordinal).Where(name => Find(name, cancellationToken) is not null)];

    private async Task<DocumentSnapshot?> ReadAsync(string name, CancellationToken cancellationToken)
    {
        try
        {
            long version = store.ShareVersions(Name, name) ? commit : await store.VersionAtAsync(name, await TimeAsync(cancellationToken).ConfigureAwait(false), cancellationToken).ConfigureAwait(false);
            return await store.ReadAsync(name, version, cancellationToken).ConfigureAwait(false);
        }
        catch (VersionGoneException gone) when (gone.IsBeforeImport)
        {
            return null;
        }
    }

    private Task<DateTimeOffset> TimeAsync(CancellationToken cancellationToken) => store.TimeOfAsync(Name, Version, cancellationToken);

    private sealed class View(EarlierSnapshot owner, CancellationToken cancellationToken) : IStoreView
    {
        public DocumentVersion ContentOf(string name) =>
            owner.Find(name, cancellationToken)?.Content ?? throw new DocumentNotFoundException(name, $"There is no document named '{name}' at that version. It was imported later.");

        public IReadOnlyList<string> Names() => owner.NamesThen(cancellationToken);
    }
}
