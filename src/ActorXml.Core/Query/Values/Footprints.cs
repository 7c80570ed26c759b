using ActorXml.Core.Documents;

namespace ActorXml.Core.Query;

/// <summary>
/// About how many bytes values take. Whoever keeps an item pays for its small part. Its bulk, a long string or a constructed tree,
/// is paid for where it is made, because many items may share it.
/// </summary>
internal static class Footprints
{
    /// <summary>A place in a list of items, with the room that a list keeps for growth.</summary>
    public const int ListPlace = 48;

    private const int ShortText = 64, ObjectHeader = 24, BoxedValue = 32, LargestSmallPart = 1024;

    /// <param name="item">The item.</param>
    /// <param name="previous">The one that was kept before it, with which a stored node may share its page.</param>
    public static long SmallPart(in Item item, in Item previous) => item.Type switch
    {
        ItemType.Node => item.AsNode!.FootprintAfter(previous.AsNode),
        ItemType.Untyped or ItemType.String or ItemType.AnyUri => item.StringValue.Length is <= ShortText and var length ? OfText(length) : 0,
        ItemType.None or ItemType.Boolean or ItemType.Integer or ItemType.Float or ItemType.Double => 0,
        _ => BoxedValue,
    };

    public static long Bulk(in Item item) => item.AsNode is MemoryNode node ? node.Tree.Bytes : TextBulk(item);

    public static long TextBulk(in Item item) => item.IsText && item.StringValue.Length is > ShortText and var length ? OfText(length) : 0;

    public static long OfText(long length) => ObjectHeader + (length * sizeof(char));

    /// <summary>The bulk of a value, with its list if it has one. It errs on the high side, and stops counting at a bound.</summary>
    public static long Bulk(in Sequence value, long most)
    {
        if (value.Count <= 1 || value.IsRange)
            return Math.Min(Bulk(value.First), most);
        long bytes = 0;
        for (int i = 0; i < value.Count && bytes < most; i++)
            bytes += ListPlace + Bulk(value[i]) + (value[i].IsNode ? LargestSmallPart : SmallPart(value[i], default));
        return Math.Min(bytes, most);
    }

    /// <summary>Says that of all that has become loose since the mark, only this value lives on.</summary>
    public static void ReleaseTo(this QueryMemory memory, long mark, in Sequence kept)
    {
        if (memory.Loose > mark)
            memory.ReleaseTo(mark + Bulk(kept, memory.Loose - mark));
    }

    /// <summary>Takes over a value that has been computed since the mark, and releases the rest.</summary>
    public static void Keep(this ref QueryMemory.Holding holding, QueryMemory memory, long mark, in Sequence value)
    {
        memory.ReleaseTo(mark, value);
        holding.Adopt(memory.Loose - mark);
    }
}
