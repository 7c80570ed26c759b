using ActorXml.Core.Documents;
using ActorXml.Core.Storage;

namespace ActorXml;

/// <summary>What a backup is made from: every document as of one commit, each fetched when its turn comes.</summary>
/// <param name="Commit">No document's version is higher.</param>
/// <param name="Documents">Enumerating them may block.</param>
/// <param name="Settings">The store's.</param>
internal sealed record BackupSource(long Commit, IEnumerable<BackedUpDocument> Documents, StoreSettings Settings);

/// <summary>All that a store keeps of one document, with the entries of its cooperative work oldest first.</summary>
internal sealed record BackedUpDocument(string Name, long Version, long LastWork, DocumentVersion Content, HistoryCopy History, List<byte[]> Work)
{
    private const string What = "a document of the backup";

    /// <summary>Makes documents from their <see cref="Parts"/>, each when it is asked for.</summary>
    public static IEnumerable<BackedUpDocument> AllIn(IEnumerable<byte[]> parts)
    {
        using var rest = parts.GetEnumerator();
        while (rest.MoveNext())
            yield return Read(rest.Current, rest);
    }

    /// <summary>How it travels: a head, the entries of work, the history, an empty part, the segments of pages, and another empty part. All but those two carry a checksum.</summary>
    public IEnumerable<byte[]> Parts()
    {
        var head = new ByteWriter();
        head.Text(Name);
        head.Number(Version);
        head.Number(LastWork);
        head.Number(Work.Count);
        yield return Checksum.Seal(head);
        foreach (byte[] part in Work.Select(Sealed).Concat(History.Parts))
            yield return part;
        History.Dispose();
        yield return [];
        foreach (byte[] part in DocumentCopy.SegmentsOf(Content))
            yield return part;
        yield return [];
    }

    private static BackedUpDocument Read(byte[] first, IEnumerator<byte[]> rest)
    {
        byte[] Next() => rest.MoveNext() ? rest.Current : throw new StoreDamagedException($"{What} is cut short");
        List<byte[]> Entries(int count)
        {
            List<byte[]> entries = [];
            while (entries.Count < count)
                entries.Add(Checksum.Open(Next(), What).ToArray());
            return entries;
        }

        var head = new ByteReader(Checksum.Open(first, What));
        var (name, version, lastWork, work) = (head.Text(), head.Number(), head.Number(), Entries(head.Int()));
        var history = new HistoryCopy();
        while (Next() is { Length: > 0 } part)
            history.AddPart(part);
        var copy = new DocumentCopy();
        copy.Add(Next());
        while (Next() is { Length: > 0 } segment)
            copy.Add(segment);
        return new(name, version, lastWork, copy.Finish(), history, work);
    }

    private static byte[] Sealed(byte[] entry)
    {
        var writer = new ByteWriter(entry.Length + sizeof(long));
        writer.Raw(entry);
        return Checksum.Seal(writer);
    }
}
