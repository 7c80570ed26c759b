using System.Buffers.Binary;
using ActorXml.Journal;
using Akka.Actor;
using Akka.Serialization;

namespace ActorXml.Cluster;

/// <summary>
/// A journal event behind a header that the journal table's trigger reads: partition, epoch, the count of the decisions
/// that the event carries out, and their transactions. Each number takes eight bytes, the highest first.
/// </summary>
internal sealed record FencedEvent(int Partition, long Epoch, long[] Settled, byte[] Content)
{
    private const int Fixed = 3;

    public static byte[] ContentOf(byte[] stored) =>
        stored.Length >= Fixed * sizeof(long) && BinaryPrimitives.ReadUInt64BigEndian(stored.AsSpan(2 * sizeof(long))) is var settled && settled <= (ulong)(stored.Length / sizeof(long) - Fixed)
            ? stored[((Fixed + (int)settled) * sizeof(long))..]
            : throw new StoreDamagedException("a journal event's header is malformed");

    public byte[] Encode()
    {
        long[] header = [Partition, Epoch, Settled.Length, .. Settled];
        byte[] stored = new byte[header.Length * sizeof(long) + Content.Length];
        for (int i = 0; i < header.Length; i++)
            BinaryPrimitives.WriteInt64BigEndian(stored.AsSpan(i * sizeof(long)), header[i]);
        Content.CopyTo(stored, header.Length * sizeof(long));
        return stored;
    }
}

/// <summary>The header has done its work once the event is stored, so what comes back is an ordinary event.</summary>
internal sealed class FencedEventSerializer(ExtendedActorSystem system) : SerializerWithStringManifest(system)
{
    /// <summary>"AXMF". It is stored with every event, so it must never change.</summary>
    public override int Identifier => 0x41584D46;

    public override string Manifest(object o) => "1";

    public override byte[] ToBinary(object obj) => ((FencedEvent)obj).Encode();

    public override object FromBinary(byte[] bytes, string manifest) => new LogEvent(FencedEvent.ContentOf(bytes));
}
