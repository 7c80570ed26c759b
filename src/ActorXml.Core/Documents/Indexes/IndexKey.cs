using System.Buffers.Binary;
using System.Runtime.CompilerServices;

namespace ActorXml.Core.Documents;

/// <summary>The elements, or the attributes, of one name. The name is its number in the vocabulary.</summary>
internal readonly record struct IndexedName(int Id, bool IsAttribute)
{
    public static IndexedName Of(PathClass path) => new(path.IndexName, path.Kind == NodeKind.Attribute);
}

/// <summary>
/// Keys of the two indexes. The element index holds (name, label). The value index holds (name, order, value, label), with
/// the node's path class as the payload. The label comes last, so one value's hits within a subtree are one run, in
/// document order. Each method that starts a key empties the writer first, and the others append to it.
/// </summary>
internal static class IndexKey
{
    /// <summary>Longer text is filed by this many bytes and the hash of the whole.</summary>
    public const int MaxText = 48;

    /// <summary>Ends text that is there in full. No value holds this byte, so a text sorts before those that it starts.</summary>
    public const byte WholeText = 0;

    public const byte CutText = 1;

    public static ByteWriter OfElement(ByteWriter key, int name, ReadOnlySpan<byte> label)
    {
        Start(key, name);
        key.Raw(label);
        return key;
    }

    [MethodImpl(Hot.Inline)]
    public static ByteWriter StartValue(ByteWriter key, IndexedName name, ValueOrder order)
    {
        Start(key, name.Id);
        key.Byte((byte)(((int)order << 1) | (name.IsAttribute ? 1 : 0)));
        return key;
    }

    [MethodImpl(Hot.Inline)]
    public static void AppendText(ByteWriter key, ReadOnlySpan<byte> text)
    {
        if (text.Length <= MaxText)
        {
            key.Raw(text);
            key.Byte(WholeText);
            return;
        }

        key.Raw(text[..MaxText]);
        key.Byte(CutText);
        BinaryPrimitives.WriteUInt32BigEndian(key.Extend(sizeof(uint)), Checksum.Of(text));
    }

    public static void AppendOrdinal(ByteWriter key, ulong ordinal) => BinaryPrimitives.WriteUInt64BigEndian(key.Extend(sizeof(ulong)), ordinal);

    /// <summary>The name that a key of either index starts with.</summary>
    public static int NameOf(ReadOnlySpan<byte> key) => key is [var first, ..] && Division.LengthAt(first) <= key.Length
        ? (int)Division.ReadAll(key[..Division.LengthAt(first)])[0]
        : throw new StoreDamagedException("a key of an index is cut short");

    /// <summary>Where the value starts in a key of the value index.</summary>
    [MethodImpl(Hot.Inline)]
    public static int ValueStart(ReadOnlySpan<byte> key) => Division.LengthAt(key[0]) + 1;

    /// <summary>The label at the end of a key of the value index.</summary>
    public static ReadOnlySpan<byte> LabelOf(ReadOnlySpan<byte> key, ValueOrder order)
    {
        var rest = key[ValueStart(key)..];
        return order switch
        {
            ValueOrder.Composite => rest,
            > ValueOrder.Token => rest[sizeof(ulong)..],
            _ => TextOf(rest) is var text && rest[text.Length] == WholeText ? rest[(text.Length + 1)..] : rest[(MaxText + 1 + sizeof(uint))..],
        };
    }

    /// <summary>As much of a text as was filed, from where the value starts.</summary>
    public static ReadOnlySpan<byte> TextOf(ReadOnlySpan<byte> value) =>
        value[..(value[..Math.Min(value.Length, MaxText)].IndexOf(WholeText) is >= 0 and var end ? end : MaxText)];

    private static void Start(ByteWriter key, int name)
    {
        key.Length = 0;
        key.Length = Division.Write(name, key.Extend(Division.MaxLength));
    }
}
