using System.Buffers.Binary;
using System.Numerics;
using System.Runtime.InteropServices;

namespace ActorXml.Core.Documents;

/// <summary>CRC-32C. It guards everything on disk, and being the same in every process it also hashes values for the index.</summary>
internal static class Checksum
{
    public const int Length = sizeof(uint);

    public static uint Of(ReadOnlySpan<byte> bytes)
    {
        uint crc = uint.MaxValue;
        for (; bytes.Length >= sizeof(ulong); bytes = bytes[sizeof(ulong)..])
            crc = BitOperations.Crc32C(crc, BinaryPrimitives.ReadUInt64LittleEndian(bytes));
        foreach (byte next in bytes)
            crc = BitOperations.Crc32C(crc, next);
        return ~crc;
    }

    /// <summary>For keys that stay in memory: the result depends on the machine's byte order.</summary>
    public static uint OfText(string text) => Of(MemoryMarshal.AsBytes(text.AsSpan()));

    /// <summary>What was written, followed by its checksum.</summary>
    public static byte[] Seal(ByteWriter content)
    {
        byte[] sealedBytes = GC.AllocateUninitializedArray<byte>(content.Length + Length);
        content.Written.CopyTo(sealedBytes);
        BinaryPrimitives.WriteUInt32LittleEndian(sealedBytes.AsSpan(content.Length), Of(content.Written));
        return sealedBytes;
    }

    /// <summary>The content of something sealed, or an error that names it.</summary>
    public static ReadOnlySpan<byte> Open(ReadOnlySpan<byte> sealedBytes, string what) =>
        sealedBytes.Length >= Length && Of(sealedBytes[..^Length]) == BinaryPrimitives.ReadUInt32LittleEndian(sealedBytes[^Length..])
            ? sealedBytes[..^Length]
            : throw new StoreDamagedException($"{what} fails its checksum");
}
