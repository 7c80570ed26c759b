using ActorXml.Core.Documents;

namespace ActorXml.Cluster;

/// <summary>One side of one call. It cuts what it sends into pieces, one in flight at a time, and joins those that it receives.</summary>
internal class Exchange(long call)
{
    /// <summary>Two of these fit into Akka's default frame of 128,000 bytes, and no packet holds more.</summary>
    public const int PieceSize = 56_000;

    private ByteWriter? _received;
    private ReadOnlyMemory<byte> _sending;
    private int _sent;

    public long Call => call;

    /// <summary>The tick count at which the other side last showed that it is there.</summary>
    public long Heard { get; set; } = Environment.TickCount64;

    public Frame Send(ReadOnlyMemory<byte> bytes)
    {
        _sending = bytes;
        return NextPiece();
    }

    public Frame NextPiece()
    {
        int start = _sent;
        _sent += Math.Min(PieceSize, _sending.Length - start);
        return new(call, _sent == _sending.Length ? FrameKind.LastPiece : FrameKind.Piece, start, _sending[start.._sent]);
    }

    /// <summary>Gives the whole once its last piece has come, and null before.</summary>
    public byte[]? Receive(Frame piece)
    {
        if (piece is { Kind: FrameKind.LastPiece, Offset: 0 })
            return piece.Bytes.ToArray();
        (_received ??= new()).Raw(piece.Bytes.Span);
        return piece.Kind == FrameKind.LastPiece ? _received.ToArray() : null;
    }
}
