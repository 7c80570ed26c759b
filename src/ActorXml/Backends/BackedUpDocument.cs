using ActorXml.Core.Documents;

namespace ActorXml;

/// <summary>What a backup is made from: every document as of one commit, each fetched when its turn comes.</summary>
/// <param name="Commit">No document's version is higher.</param>
/// <param name="Documents">Enumerating them may block.</param>
internal sealed record BackupSource(long Commit, IEnumerable<BackedUpDocument> Documents);

/// <summary>All that a store keeps of one document, with the entries of its history and its cooperative work oldest first.</summary>
internal sealed record BackedUpDocument(string Name, long Version, long LastWork, DocumentVersion Content, List<byte[]> History, List<byte[]> Work)
{
    public static BackedUpDocument Decode(byte[] encoded)
    {
        var reader = new ByteReader(Checksum.Open(encoded, "a document of the backup"));
        return new(reader.Text(), reader.Number(), reader.Number(), DocumentCopy.Decode(reader.Bytes().ToArray()), ReadEntries(ref reader), ReadEntries(ref reader));
    }

    public byte[] Encode()
    {
        var writer = new ByteWriter();
        writer.Text(Name);
        writer.Number(Version);
        writer.Number(LastWork);
        writer.Bytes(DocumentCopy.Encode(Content));
        foreach (var entries in (List<byte[]>[])[History, Work])
        {
            writer.Number(entries.Count);
            entries.ForEach(entry => writer.Bytes(entry));
        }

        return Checksum.Seal(writer);
    }

    private static List<byte[]> ReadEntries(ref ByteReader reader)
    {
        List<byte[]> entries = [];
        for (int count = reader.Count(); count > 0; count--)
            entries.Add(reader.Bytes().ToArray());
        return entries;
    }
}
