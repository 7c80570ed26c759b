using System.IO.Compression;
using ActorXml.Core.Documents;

namespace ActorXml.Core.Storage;

/// <summary>The unit of the page database: a list of byte strings, compressed and sealed together with its own address.</summary>
internal static class SegmentCodec
{
    /// <summary>Large enough to compress well, and small enough that a lookup reads little.</summary>
    public const int TargetSize = 64 * 1024;

    private const int Quality = 1, Window = 18;

    public static byte[] Encode(long document, long segment, IReadOnlyList<byte[]> parts)
    {
        var plain = new ByteWriter(parts.Sum(part => part.Length + 3) + 8);
        plain.Number(parts.Count);
        foreach (byte[] part in parts)
            plain.Bytes(part);

        var stored = new ByteWriter(BrotliEncoder.GetMaxCompressedLength(plain.Length) + 1024);
        stored.Number(document);
        stored.Number(segment);
        stored.Number(plain.Length);
        int start = stored.Length;
        if (!BrotliEncoder.TryCompress(plain.Written, stored.Extend(BrotliEncoder.GetMaxCompressedLength(plain.Length)), out int length, Quality, Window))
            throw new ActorXmlException("A segment of pages could not be compressed.");
        stored.Length = start + length;
        return Checksum.Seal(stored);
    }

    public static byte[][] Decode(long document, long segment, byte[] stored, string what)
    {
        var reader = new ByteReader(Checksum.Open(stored, what));
        if (reader.Number() != document || reader.Number() != segment)
            throw new StoreDamagedException($"{what} holds another segment's data");
        int length = reader.Int();
        byte[] plain = length <= Array.MaxLength ? GC.AllocateUninitializedArray<byte>(length) : [];
        if (!BrotliDecoder.TryDecompress(reader.Rest, plain, out int written) || written != length)
            throw new StoreDamagedException($"{what} cannot be decompressed");

        reader = new ByteReader(plain);
        var parts = new byte[reader.Count()][];
        for (int i = 0; i < parts.Length; i++)
            parts[i] = reader.Bytes().ToArray();
        return parts;
    }
}
