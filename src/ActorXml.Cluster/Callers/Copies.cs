using System.Collections.Immutable;
using ActorXml.Core.Documents;

namespace ActorXml.Cluster;

/// <summary>A document of another node at a durable version.</summary>
/// <param name="Version">The version.</param>
/// <param name="Content">The document.</param>
/// <param name="Origin">What was fetched whole.</param>
/// <param name="Size">The compressed bytes of that, and what edits have added.</param>
internal sealed record Copy(long Version, DocumentVersion Content, DocumentCopy Origin, long Size)
{
    /// <summary>The bytes of the edits that have been applied since.</summary>
    public long EditBytes { get; private init; }

    /// <summary>The part of its size that has to stay in memory.</summary>
    public long Unsaved { get; private init; }

    public Copy After(DocumentUpdate update)
    {
        if (update.Edits is null)
            return this;
        var content = update.ApplyTo(Content);
        long editBytes = EditBytes + update.Edits.Length, unsaved = editBytes + Origin.UnsavedBytes;
        return new(update.Version, content, Origin, Size - Unsaved + unsaved) { EditBytes = editBytes, Unsaved = unsaved };
    }
}

/// <summary>The copies that this node has fetched, by group. None is used unasked: its partition says what has changed since.</summary>
/// <param name="budget">Bounds their sizes. The latest group stays, whatever its size, until edits have changed too many of its pages.</param>
internal sealed class Copies(long budget)
{
    private const int BytesPerDocument = 4096;

    /// <summary>A group whose changed pages take this many budgets is forgotten, and so fetched whole the next time.</summary>
    private const int MostUnsavedBudgets = 4;

    private readonly Dictionary<string, LinkedListNode<Group>> _groups = [];
    private readonly LinkedList<Group> _oldestFirst = [];
    private long _size;

    /// <summary>The copies that the parts of some <see cref="DocumentUpdate"/>s make of those that are known. It gives all of them or none.</summary>
    public static async Task<ImmutableDictionary<string, Copy>> ReceiveAsync(ImmutableDictionary<string, Copy> known, IAsyncEnumerable<object> parts)
    {
        var received = ImmutableDictionary.CreateBuilder<string, Copy>();
        DocumentCopy? whole = null;
        long size = 0;
        await foreach (object part in parts.ConfigureAwait(false))
        {
            if (part is byte[] segment)
            {
                (whole ??= new()).Add(segment);
                size += segment.Length;
                continue;
            }

            var update = (DocumentUpdate)part;
            received[update.Name] = whole is null ? known[update.Name].After(update) : new(update.Version, whole.Finish(), whole, size + BytesPerDocument);
            (whole, size) = (null, 0);
        }

        return received.ToImmutable();
    }

    /// <summary>Receives a first batch and those that a partition has under a lease, which it then ends.</summary>
    public static async Task<ImmutableDictionary<string, Copy>> DownloadAsync(
        ClusterNode node, int partition, long lease, Batch first, ImmutableDictionary<string, Copy> known, CancellationToken cancellationToken)
    {
        try
        {
            return await ReceiveAsync(known, Batch.JoinAsync(first, () => node.CallOnceAsync(partition, new FetchMore(lease)).WaitAsync(cancellationToken))).ConfigureAwait(false);
        }
        finally
        {
            if (!first.IsLast)
                _ = node.CallOnceAsync(partition, new EndLease(lease));
        }
    }

    public ImmutableDictionary<string, Copy> GroupOf(string name)
    {
        lock (_groups)
            return Find(name)?.Copies ?? [];
    }

    /// <summary>Keeps these in place of all the copies of a document's group.</summary>
    public void Keep(string name, ImmutableDictionary<string, Copy> group)
    {
        lock (_groups)
            Replace(new(Placement.GroupOf(name), group, group.Values.Sum(copy => copy.Size), group.Values.Sum(copy => copy.Unsaved)));
    }

    /// <summary>Keeps one copy beside the others of its group.</summary>
    public void Keep(string name, Copy copy)
    {
        lock (_groups)
        {
            var old = Find(name) ?? new(Placement.GroupOf(name), [], 0, 0);
            var replaced = old.Copies.GetValueOrDefault(name);
            Replace(new(old.Name, old.Copies.SetItem(name, copy), old.Size + copy.Size - (replaced?.Size ?? 0), old.Unsaved + copy.Unsaved - (replaced?.Unsaved ?? 0)));
        }
    }

    private Group? Find(string name) => _groups.GetValueOrDefault(Placement.GroupOf(name))?.Value;

    private void Replace(Group group)
    {
        Forget(group.Name);
        if (group.Unsaved / MostUnsavedBudgets > budget)
            return;
        _groups[group.Name] = _oldestFirst.AddLast(group);
        _size += group.Size;
        while (_size > budget && _groups.Count > 1)
            Forget(_oldestFirst.First!.Value.Name);
    }

    private void Forget(string group)
    {
        if (!_groups.Remove(group, out var kept))
            return;
        _oldestFirst.Remove(kept);
        _size -= kept.Value.Size;
    }

    private sealed record Group(string Name, ImmutableDictionary<string, Copy> Copies, long Size, long Unsaved);
}
