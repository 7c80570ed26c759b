using ActorXml.Core.Documents;

namespace ActorXml.Cluster;

internal enum FrameKind : byte
{
    /// <summary>A piece of a request or an answer. The next is sent when <see cref="Next"/> asks for it.</summary>
    Piece,
    LastPiece,
    Next,

    /// <summary>Asks whether a call is still known, and is answered with one of the two below.</summary>
    Probe,
    Working,
    Lost,
}

/// <summary>One step of one call.</summary>
internal readonly record struct Frame(long Call, FrameKind Kind, int Offset = 0, ReadOnlyMemory<byte> Bytes = default)
{
    public static List<Frame> AllOf(Packet packet)
    {
        var frames = new List<Frame>();
        for (var reader = new ByteReader(packet.Frames); !reader.AtEnd;)
        {
            var frame = new Frame(reader.Number(), (FrameKind)reader.Byte(), reader.Int());
            int length = reader.Bytes().Length;
            frames.Add(frame with { Bytes = packet.Frames.AsMemory(packet.Frames.Length - reader.Rest.Length - length, length) });
        }

        return frames;
    }

    public void Write(ByteWriter writer)
    {
        writer.Number(Call);
        writer.Byte((byte)Kind);
        writer.Number(Offset);
        writer.Bytes(Bytes.Span);
    }
}
