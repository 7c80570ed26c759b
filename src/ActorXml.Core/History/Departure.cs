using ActorXml.Core.Documents;

namespace ActorXml.Core.History;

/// <summary>A name that a commit has left without a document. The document's own history cannot tell of that, since it goes too.</summary>
/// <param name="Version">The commit.</param>
/// <param name="UnixMilliseconds">When it entered the log.</param>
/// <param name="Author">Who made it, if they said.</param>
/// <param name="Name">The name.</param>
/// <param name="RenamedTo">Null if the document was dropped.</param>
internal sealed record Departure(long Version, long UnixMilliseconds, string? Author, string Name, string? RenamedTo)
{
    /// <summary>Those of one commit are one entry.</summary>
    public static byte[] Encode(IReadOnlyList<Departure> departures)
    {
        var writer = new ByteWriter();
        writer.Number(departures[0].Version);
        writer.Number(departures[0].UnixMilliseconds);
        writer.Text(departures[0].Author);
        foreach (var departure in departures)
        {
            writer.Text(departure.Name);
            writer.Text(departure.RenamedTo);
        }

        return writer.ToArray();
    }

    public static List<Departure> Decode(byte[] stored)
    {
        var reader = new ByteReader(stored);
        var (version, time, author) = (reader.Number(), reader.Number(), reader.TextOrNull());
        List<Departure> departures = [];
        while (!reader.AtEnd)
            departures.Add(new(version, time, author, reader.Text(), reader.TextOrNull()));
        return departures;
    }
}
