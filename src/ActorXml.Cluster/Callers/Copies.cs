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

    private readonly OrderedDictionary<string, ImmutableDictionary<string, Copy>> _groups = [];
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
            return _groups.GetValueOrDefault(Placement.GroupOf(name), []);
    }

    public void Keep(string name, ImmutableDictionary<string, Copy> group)
    {
        static long SizeOf(ImmutableDictionary<string, Copy>? copies) => copies?.Values.Sum(copy => copy.Size) ?? 0;
        lock (_groups)
        {
            _groups.Remove(Placement.GroupOf(name), out var old);
            _groups.Add(Placement.GroupOf(name), group);
            for (_size += SizeOf(group) - SizeOf(old); _size > budget && _groups.Count > 1; _groups.RemoveAt(0))
                _size -= SizeOf(_groups.GetAt(0).Value);
        }
    }

    private static Copy Edited(Copy old, DocumentUpdate update) => update.Edits is null ? old : new(update.Version, update.ApplyTo(old.Content), old.Size + update.Edits.Length);
}
