namespace ActorXml.Core.Documents;

/// <summary>How authors may work together on a document.</summary>
/// <param name="Unordered">The elements under which the order of inserts does not matter.</param>
internal sealed record Cooperation(IReadOnlyList<QName> Unordered)
{
    public static Cooperation? Read(ref ByteReader reader)
    {
        if (!reader.Flag())
            return null;
        var names = new QName[reader.Count()];
        for (int i = 0; i < names.Length; i++)
            names[i] = reader.Name();
        return new(names);
    }

    public static void Write(ByteWriter writer, Cooperation? cooperation)
    {
        writer.Flag(cooperation is not null);
        if (cooperation is null)
            return;
        writer.Number(cooperation.Unordered.Count);
        foreach (var name in cooperation.Unordered)
            writer.Name(name);
    }
}
