using ActorXml.Core.Documents;

namespace ActorXml.Core.Storage;

internal sealed record ManifestEntry(string Name, long Id, long Version, long LastWork, long Directory)
{
    public long Lineage { get; init; } = Id;
}

/// <summary>The root of a checkpoint: the documents as of one commit, and the journal event that this commit ends.</summary>
internal sealed record Manifest(long Commit, long JournalSequence, IReadOnlyList<ManifestEntry> Documents)
{
    /// <summary>The format that every one of its documents has been brought to, unless it is damaged. Format 1 does not write it.</summary>
    public int Format { get; init; } = DocumentDirectory.Format;

    public StoreSettings Settings { get; init; } = StoreSettings.Default;

    public static Manifest Decode(byte[] stored)
    {
        var reader = new ByteReader(Checksum.Open(stored, "the checkpoint's manifest"));
        long commit = reader.Number(), sequence = reader.Number();
        var documents = new ManifestEntry[reader.Count()];
        for (int i = 0; i < documents.Length; i++)
            documents[i] = new(reader.Text(), reader.Number(), reader.Number(), reader.Number(), reader.Number());
        if (reader.AtEnd)
            return new(commit, sequence, documents) { Format = 1 };

        int format = reader.Int();
        for (int i = 0; i < documents.Length; i++)
            documents[i] = documents[i] with { Lineage = reader.Number() };
        return new(commit, sequence, documents) { Format = format, Settings = StoreSettings.Read(ref reader) };
    }

    public byte[] Encode()
    {
        var writer = new ByteWriter();
        writer.Number(Commit);
        writer.Number(JournalSequence);
        writer.Number(Documents.Count);
        foreach (var document in Documents)
        {
            writer.Text(document.Name);
            writer.Number(document.Id);
            writer.Number(document.Version);
            writer.Number(document.LastWork);
            writer.Number(document.Directory);
        }

        writer.Number(Format);
        foreach (var document in Documents)
            writer.Number(document.Lineage);
        Settings.Write(writer);
        return Checksum.Seal(writer);
    }
}
