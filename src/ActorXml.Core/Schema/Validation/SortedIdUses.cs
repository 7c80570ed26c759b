using System.Buffers.Binary;
using System.Text;
using ActorXml.Core.Documents;

namespace ActorXml.Core.Schema;

/// <summary>All the IDs and references of a document, sorted on disk where they are too many for memory.</summary>
internal sealed class SortedIdUses(BuildRoom room)
{
    /// <summary>A key is the token, a zero, the role, and the number of the use.</summary>
    private const int AfterToken = 2 + sizeof(long);

    private readonly KeyBatch _batch = new();
    private readonly ByteWriter _key = new(32);
    private SortedRuns? _runs;
    private long _count, _gathered;

    public void Add(IdUse use)
    {
        _key.Length = 0;
        _key.RawText(use.Token);
        _key.Byte(0);
        _key.Byte((byte)use.Role);
        BinaryPrimitives.WriteInt64BigEndian(_key.Extend(sizeof(long)), _count++);
        _batch.Add(_key.Written, use.Node.Bytes);
        _gathered += KeyBatch.MemoryFor(_key.Length + use.Node.Length);
        if (_gathered > room.SortBytes)
            WriteRun();
    }

    /// <summary>The uses of one token come together, its IDs first. Each has its number in the order in which they were added.</summary>
    public IEnumerable<(IdUse Use, long Number)> ByToken()
    {
        var cursor = new PageCursor(Sorted());
        for (bool more = cursor.Seek([]); more; more = cursor.MoveNext())
            yield return Decode(cursor.Key, cursor.Payload);
    }

    private static (IdUse, long) Decode(ReadOnlySpan<byte> key, ReadOnlySpan<byte> label)
    {
        string token = Encoding.UTF8.GetString(key[..^AfterToken]);
        var role = (IdRole)key[^(sizeof(long) + 1)];
        return (new(role, token, new(label)), BinaryPrimitives.ReadInt64BigEndian(key[^sizeof(long)..]));
    }

    private PageTree Sorted()
    {
        var tree = new BulkLoader(_runs is null ? null : room.Scratch);
        if (_runs is null)
        {
            WriteBatch(tree);
        }
        else
        {
            WriteRun();
            _runs.MergeInto(tree);
        }

        return tree.Finish();
    }

    private void WriteRun() => (_runs ??= new(room.Scratch!)).Add(WriteBatch);

    private void WriteBatch(BulkLoader output)
    {
        foreach (int place in _batch.Sort())
            output.Add(_batch.KeyAt(place), _batch.PayloadAt(place));
        _batch.Clear();
        _gathered = 0;
    }
}
