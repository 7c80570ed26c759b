using System.Collections.Immutable;
using ActorXml.Core.Documents;

namespace ActorXml.Cluster;

/// <summary>A document of another node at a durable version. Its size is that of the compressed bytes that it was built from.</summary>
internal sealed record Copy(long Version, DocumentVersion Content, long Size);

/// <summary>The copies that this node has fetched, by group. None is used unasked: its partition says what has changed since.</summary>
/// <param name="budget">Bounds their compressed bytes. The latest group stays, whatever its size.</param>
internal sealed class Copies(long budget)
{
    private const int BytesPerDocument = 4096;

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
            received[update.Name] = whole is null ? Edited(known[update.Name], update) : new(update.Version, whole.Finish(), size + BytesPerDocument);
            (whole, size) = (null, 0);
        }

        return received.ToImmutable();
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
            Replace(new(Placement.GroupOf(name), group, group.Values.Sum(copy => copy.Size)));
    }

    /// <summary>Keeps one copy beside the others of its group.</summary>
    public void Keep(string name, Copy copy)
    {
        lock (_groups)
        {
            var old = Find(name) ?? new(Placement.GroupOf(name), [], 0);
            Replace(new(old.Name, old.Copies.SetItem(name, copy), old.Size + copy.Size - (old.Copies.GetValueOrDefault(name)?.Size ?? 0)));
        }
    }

    private static Copy Edited(Copy old, DocumentUpdate update) => update.Edits is null ? old : new(update.Version, update.ApplyTo(old.Content), old.Size + update.Edits.Length);

    private Group? Find(string name) => _groups.GetValueOrDefault(Placement.GroupOf(name))?.Value;

    private void Replace(Group group)
    {
        Forget(group.Name);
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

    private sealed record Group(string Name, ImmutableDictionary<string, Copy> Copies, long Size);
}
