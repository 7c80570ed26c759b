using ActorXml.Core.Documents;

namespace ActorXml.Cluster;

/// <summary>What a partition is told with a transaction's first call to it.</summary>
/// <param name="Transaction">Random, and new for each attempt.</param>
/// <param name="Attempt">What ties it to earlier attempts.</param>
/// <param name="IsFirst">Whether the transaction has no other branch yet.</param>
/// <param name="Protocol">The caller's, which must be the partition's too.</param>
/// <param name="Options">Its isolation, name and author. Null for a cooperative step, which is opened, used and committed like a branch.</param>
internal sealed record BranchStart(long Transaction, Attempt Attempt, bool IsFirst, Protocol Protocol, TransactionOptions? Options);

[Flags]
internal enum BranchState
{
    None = 0,
    HasChanges = 1,

    /// <summary>It has edited a document that must be valid when it commits, or has appended to a list.</summary>
    NeedsCheck = 2,

    /// <summary>Calls are held back, which go with the next one and may have to wait for locks.</summary>
    HoldsCalls = 4,
}

/// <summary>What comes with each answer of a branch that goes on: its state, and the documents and moves that the caller has not heard of.</summary>
internal sealed record BranchNews(BranchState State, IReadOnlyList<NumberedDocument> Documents, IReadOnlyList<NodeMove> Moves);

internal sealed record NumberedDocument(long Number, string Name);

/// <summary>A move or a merge, which the caller needs to compare nodes.</summary>
internal sealed record NodeMove(long Document, Label From, Label To);

/// <summary>
/// The head of a request. The calls that were held back follow it, and then the one to answer. They stay encoded until their
/// turn, as they may name nodes that the calls before them open.
/// </summary>
/// <param name="Start">Given with a branch's first call.</param>
/// <param name="Transaction">Given with its later ones.</param>
/// <param name="IsQuick">Whether other answers should wait to share a packet with this one.</param>
/// <param name="IsEnd">Whether it must take effect before the next request is looked at.</param>
internal sealed record Request(BranchStart? Start, long? Transaction, bool IsQuick, bool IsEnd)
{
    public static byte[] Encode(Call call, BranchStart? start = null, long? transaction = null, INodeTable? nodes = null, ByteWriter? heldBack = null)
    {
        var request = new ByteWriter();
        Values.Write(request, new Request(start, transaction, IsQuickCall(call), call is Rollback or Finish));
        request.Raw(heldBack is null ? [] : heldBack.Written);
        Values.Write(request, call, nodes);
        return request.ToArray();
    }

    /// <summary>Whether it is answered at once, unless it has to wait for another transaction.</summary>
    public static bool IsQuickCall(Call call) => call is OpenDocument or OpenStep or OnNode or Prepare;

    /// <summary>Reads the head or one call, and moves past it.</summary>
    public static T Take<T>(ref ReadOnlyMemory<byte> encoded, INodeTable? nodes = null)
    {
        var reader = new ByteReader(encoded.Span);
        object? taken = Values.Read(ref reader, nodes);
        encoded = encoded[^reader.Rest.Length..];
        return taken is T expected ? expected : throw Shapes.Unknown();
    }
}
