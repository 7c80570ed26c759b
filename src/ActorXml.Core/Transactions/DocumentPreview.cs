// A query that reaches for a document whose name is not locked yet must stop, wait for the lock and start again. With N documents
// that would be N runs. So after the first few, one run goes on with the committed version of each, only to learn which it wants.
//
// Invariant: whatever a run gives or throws after it has previewed a document is discarded.
// Reason: that document may be replaced or dropped before its lock is granted. The next run has the locks, and is as safe as any.

using ActorXml.Core.Protocols;

namespace ActorXml.Core.Transactions;

/// <summary>The documents that one run of an operation has looked at without their locks.</summary>
internal sealed class DocumentPreview
{
    private readonly StoreState _state;
    private readonly IClaimPlanner _unusedPlanner;
    private readonly Dictionary<string, DocumentDraft> _drafts;
    private readonly Action<string> _keepPages;
    private long _lastOrder;

    public DocumentPreview(StoreState state, IEnumerable<DocumentDraft> opened, ConcurrencyControl protocol, Action<string> keepPages)
    {
        _state = state;
        _keepPages = keepPages;
        _unusedPlanner = protocol.NewPlanner(Isolation.Serializable);
        _drafts = opened.ToDictionary(draft => draft.Name);
        _lastOrder = _drafts.Values.Select(draft => draft.Order).DefaultIfEmpty().Max();
    }

    /// <summary>The names that need a lock, in the order in which the run reached them.</summary>
    public List<string> Wanted { get; } = [];

    /// <summary>Null if there is no such document.</summary>
    public DocumentDraft? Of(string name)
    {
        if (_drafts.TryGetValue(name, out var known))
            return known;
        if (!_state.Documents.ContainsKey(name))
            return null;
        Wanted.Add(name);
        _keepPages(name);
        return _drafts[name] = new(name, ++_lastOrder, _unusedPlanner);
    }
}
