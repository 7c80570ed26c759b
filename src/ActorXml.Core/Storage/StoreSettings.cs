using ActorXml.Core.Documents;

namespace ActorXml.Core.Storage;

/// <summary>How many of a document's changes are kept, and in about how many bytes.</summary>
internal readonly record struct HistoryBounds(long Versions, long Bytes)
{
    public static HistoryBounds Default { get; } = new(100_000, 32 * 1024 * 1024);
}

/// <summary>No commit that the store has is numbered between these two. One that it has lost, or that another copy of it has, may be.</summary>
internal sealed record VersionGap(long LastKept, long End);

/// <summary>What a store keeps besides its documents. A backup takes it along.</summary>
internal sealed record StoreSettings(HistoryBounds History, IReadOnlyList<VersionGap> Gaps)
{
    public static StoreSettings Default { get; } = new(HistoryBounds.Default, []);

    public static StoreSettings Read(ref ByteReader reader)
    {
        var history = new HistoryBounds(reader.Number(), reader.Number());
        var gaps = new VersionGap[reader.Count()];
        for (int i = 0; i < gaps.Length; i++)
            gaps[i] = new(reader.Number(), reader.Number());
        return new(history, gaps);
    }

    public static StoreSettings Decode(byte[] encoded)
    {
        var reader = new ByteReader(Checksum.Open(encoded, "the settings of the store"));
        return Read(ref reader);
    }

    public byte[] Encode()
    {
        var writer = new ByteWriter();
        Write(writer);
        return Checksum.Seal(writer);
    }

    public void Write(ByteWriter writer)
    {
        writer.Number(History.Versions);
        writer.Number(History.Bytes);
        writer.Number(Gaps.Count);
        foreach (var (lastKept, end) in Gaps)
        {
            writer.Number(lastKept);
            writer.Number(end);
        }
    }
}
