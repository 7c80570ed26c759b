using System.Buffers;
using System.IO.Compression;
using ActorXml.Core.Documents;

namespace ActorXml.Core.Storage;

/// <summary>The unit of the page database: a list of byte strings, compressed and sealed together with its own address.</summary>
internal static class SegmentCodec
{
    /// <summary>Of a segment of entries. Large enough to compress well, and small enough that a lookup reads little.</summary>
    public const int TargetSize = 64 * 1024;

    private const int Quality = 1, Window = 18;

    /// <summary>The pool would round a larger buffer up to a power of two, and keep it.</summary>
    private const int MostPooled = 1 << 20;

    public static byte[] Encode(long document, long segment, IReadOnlyList<byte[]> parts)
    {
        int size = parts.Sum(part => part.Length + 5) + 8;
        int mostStored = BrotliEncoder.GetMaxCompressedLength(size) + 1024;
        if (size > MostPooled)
            return Checksum.Seal(Compress(document, segment, parts, new(size), new(mostStored)));
        byte[] forPlain = ArrayPool<byte>.Shared.Rent(size), forStored = ArrayPool<byte>.Shared.Rent(mostStored);
        byte[] encoded = Checksum.Seal(Compress(document, segment, parts, new(forPlain), new(forStored)));
        ArrayPool<byte>.Shared.Return(forPlain);
        ArrayPool<byte>.Shared.Return(forStored);
        return encoded;
    }

    private static ByteWriter Compress(long document, long segment, IReadOnlyList<byte[]> parts, ByteWriter plain, ByteWriter stored)
    {
        plain.Number(parts.Count);
        foreach (byte[] part in parts)
            plain.Bytes(part);

        stored.Number(document);
        stored.Number(segment);
        stored.Number(plain.Length);
        int start = stored.Length;
        if (!BrotliEncoder.TryCompress(plain.Written, stored.Extend(BrotliEncoder.GetMaxCompressedLength(plain.Length)), out int length, Quality, Window))
            throw new ActorXmlException("A segment of pages could not be compressed.");
        stored.Length = start + length;
        return stored;
    }

    /// <summary>The number that a segment was sealed with.</summary>
    public static long NumberOf(byte[] stored, string what)
    {
        var reader = new ByteReader(Checksum.Open(stored, what));
        reader.Number();
        return reader.Number();
    }

    public static byte[][] Decode(long document, long segment, byte[] stored, string what)
    {
        var reader = new ByteReader(Checksum.Open(stored, what));
        if (reader.Number() != document || reader.Number() != segment)
            throw new StoreDamagedException($"{what} holds another segment's data");
        int length = reader.Int();
        reader = new ByteReader(Decompress(reader.Rest, length) ?? throw new StoreDamagedException($"{what} cannot be decompressed"));
        var parts = new byte[reader.Count()][];
        for (int i = 0; i < parts.Length; i++)
            parts[i] = reader.Bytes().ToArray();
        return parts;
    }

    /// <summary>The buffer grows with what comes out, so a false length allocates nothing.</summary>
    private static byte[]? Decompress(ReadOnlySpan<byte> compressed, int length)
    {
        using var decoder = default(BrotliDecoder);
        byte[] plain = GC.AllocateUninitializedArray<byte>(Math.Min(length, 16 * TargetSize));
        for (int filled = 0; ; Array.Resize(ref plain, (int)Math.Min(length, 8L * plain.Length)))
        {
            var status = decoder.Decompress(compressed, plain.AsSpan(filled), out int consumed, out int written);
            compressed = compressed[consumed..];
            filled += written;
            if (status != OperationStatus.DestinationTooSmall || filled == length)
                return status == OperationStatus.Done && filled == length ? plain : null;
        }
    }
}
