using ActorXml.Core.Documents;

namespace ActorXml.Cluster;

/// <summary>A call as it arrives. Arguments stay encoded until their turn, as they may name nodes that the calls before them open.</summary>
/// <param name="Operation">What is asked.</param>
/// <param name="Subject">A <see cref="BranchStart"/>, the id of a transaction that has a branch here, or null.</param>
/// <param name="HeldBack">Calls to make first, each an operation and its arguments.</param>
/// <param name="Arguments">Those of the call itself.</param>
internal sealed record Request(Operation Operation, object? Subject, byte[] HeldBack, ReadOnlyMemory<byte> Arguments)
{
    public static byte[] Encode(Operation operation, object? subject, object?[] arguments, INodeTable? nodes = null, ByteWriter? heldBack = null)
    {
        var request = new ByteWriter();
        request.Byte((byte)operation);
        Values.Write(request, subject);
        request.Bytes(heldBack is null ? [] : heldBack.Written);
        Values.Write(request, arguments, nodes);
        return request.ToArray();
    }

    public static Request Decode(byte[] request)
    {
        var reader = new ByteReader(request);
        return new((Operation)reader.Byte(), Values.Read(ref reader), reader.Bytes().ToArray(), request.AsMemory(request.Length - reader.Rest.Length));
    }

    /// <summary>Reads one call's arguments, and moves past them.</summary>
    public static object?[] TakeArguments(ref ReadOnlyMemory<byte> encoded, INodeTable? nodes)
    {
        var reader = new ByteReader(encoded.Span);
        var arguments = (object?[])Values.Read(ref reader, nodes)!;
        encoded = encoded[^reader.Rest.Length..];
        return arguments;
    }
}
