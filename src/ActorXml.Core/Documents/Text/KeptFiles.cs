namespace ActorXml.Core.Documents;

/// <summary>The DTD and entity files that an import read, by the location that it asked for.</summary>
internal sealed class KeptFiles : IExternalFiles
{
    private readonly Dictionary<string, byte[]> _files = [];

    public IReadOnlyDictionary<string, byte[]> All => _files;

    public static KeptFiles Read(ref ByteReader reader)
    {
        var kept = new KeptFiles();
        for (int count = reader.Count(); count > 0; count--)
            kept.Keep(reader.Text(), reader.Bytes().ToArray());
        return kept;
    }

    public void Write(ByteWriter writer)
    {
        writer.Number(_files.Count);
        foreach (var (location, content) in _files)
        {
            writer.Text(location);
            writer.Bytes(content);
        }
    }

    public void Keep(string location, byte[] content) => _files[location] = content;

    public byte[]? Read(string location, long maxBytes, out string whyNot)
    {
        whyNot = "it could not be read when the document was imported";
        return _files.GetValueOrDefault(location);
    }
}
