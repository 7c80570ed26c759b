using System.IO.Hashing;
using System.Runtime.InteropServices;
using System.Text;

namespace ActorXml.Core.Documents;

/// <summary>Hashes of 64 bits that are the same in every process.</summary>
internal static class Digests
{
    public static ulong Of(ulong earlier, ReadOnlySpan<byte> bytes) => XxHash3.HashToUInt64(bytes, (long)earlier);

    public static ulong Of(ulong earlier, string text) => Of(earlier, Encoding.UTF8.GetBytes(text));

    public static ulong OfWritten(Action<ByteWriter> write)
    {
        var writer = new ByteWriter();
        write(writer);
        return Of(0, writer.Written);
    }

    public static ulong Of(ulong earlier, ulong next) => XxHash3.HashToUInt64(MemoryMarshal.AsBytes((ReadOnlySpan<ulong>)[earlier, next]));
}
