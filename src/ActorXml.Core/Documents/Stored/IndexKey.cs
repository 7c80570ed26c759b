using System.Buffers.Binary;

namespace ActorXml.Core.Documents;

/// <summary>
/// Keys of the two indexes, which have no payloads. The element index holds (name, label). The value index holds
/// (attribute name, hash of the value, label) and serves IDs too. The label comes last, so the hits within one subtree
/// are one range, in document order.
/// </summary>
internal static class IndexKey
{
    public static ByteWriter OfElement(ByteWriter key, int name, ReadOnlySpan<byte> label)
    {
        Start(key, name);
        key.Raw(label);
        return key;
    }

    public static ByteWriter OfValue(ByteWriter key, int name, uint valueHash, ReadOnlySpan<byte> label)
    {
        Start(key, name);
        BinaryPrimitives.WriteUInt32BigEndian(key.Extend(sizeof(uint)), valueHash);
        key.Raw(label);
        return key;
    }

    private static void Start(ByteWriter key, int name)
    {
        key.Length = 0;
        key.Length = Division.Write(name, key.Extend(Division.MaxLength));
    }
}
