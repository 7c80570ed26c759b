using ActorXml.Core.Documents;

namespace ActorXml.Core.History;

/// <summary>The name that a document had up to a version.</summary>
internal readonly record struct FormerName(string Name, long Until);

/// <summary>What is noted about a document's history beside its entries.</summary>
/// <param name="Keep">How many changes are kept, if that was set for this document. Otherwise 0.</param>
/// <param name="Floor">The changes up to this version have been trimmed, whether or not their entries are gone yet.</param>
/// <param name="ForeignUpTo">The changes up to this version were committed in another partition, under another name.</param>
/// <param name="Names">Oldest first.</param>
internal sealed record HistoryMarks(long Keep, long Floor, long ForeignUpTo, IReadOnlyList<FormerName> Names)
{
    public static HistoryMarks None { get; } = new(0, 0, 0, []);

    public static HistoryMarks Decode(ReadOnlySpan<byte> stored)
    {
        var reader = new ByteReader(stored);
        long keep = reader.Number(), floor = reader.Number(), foreignUpTo = reader.Number();
        var names = new FormerName[reader.Count()];
        for (int i = 0; i < names.Length; i++)
            names[i] = new(reader.Text(), reader.Number());
        return new(keep, floor, foreignUpTo, names);
    }

    /// <summary>Null if it had today's name by then.</summary>
    public string? NameAt(long version) => Names.FirstOrDefault(former => version <= former.Until).Name;

    public byte[] Encode()
    {
        var writer = new ByteWriter();
        writer.Number(Keep);
        writer.Number(Floor);
        writer.Number(ForeignUpTo);
        writer.Number(Names.Count);
        foreach (var (name, until) in Names)
        {
            writer.Text(name);
            writer.Number(until);
        }

        return writer.ToArray();
    }
}
