using System.Buffers.Binary;
using System.Collections;
using System.Globalization;
using System.Runtime.InteropServices;
using ActorXml.Core.Documents;
using ActorXml.Core.Query;

namespace ActorXml.Cluster;

/// <summary>Names a node within one transaction and partition.</summary>
internal readonly record struct NodeHandle(long Document, Label Label, NodeKind Kind, string? Prefix);

/// <summary>Turns a transaction's nodes into handles and back, on one side of the wire.</summary>
internal interface INodeTable
{
    NodeHandle HandleOf(StoredNode node);

    StoredNode NodeOf(NodeHandle handle);
}

/// <summary>The binary form of arguments and results.</summary>
internal static class Values
{
    /// <summary>Gives a value its declared type again. On the wire, an enum is a number and a list has no type of member.</summary>
    public static T As<T>(object? value) => value is T typed ? typed : (T)As(value, typeof(T))!;

    public static object? As(object? value, Type type)
    {
        if (value is int number && (Nullable.GetUnderlyingType(type) ?? type) is { IsEnum: true } choice)
            return Enum.ToObject(choice, number);
        if (value is not object?[] members || type.IsInstanceOfType(value))
            return value;
        var list = Array.CreateInstance(type.GetElementType() ?? type.GenericTypeArguments[0], members.Length);
        Array.Copy(members, list, members.Length);
        return list;
    }

    public static void Write(ByteWriter writer, object? value, INodeTable? nodes = null)
    {
        switch (value)
        {
            case null or bool:
                writer.Byte((byte)(value is null ? Tag.Null : (bool)value ? Tag.True : Tag.False));
                break;
            case int number:
                Fixed(writer, Tag.Int, number);
                break;
            case long or short or sbyte or uint or ushort or byte:
                Fixed(writer, Tag.Long, Convert.ToInt64(value, CultureInfo.InvariantCulture));
                break;
            case double number:
                Fixed(writer, Tag.Double, BitConverter.DoubleToInt64Bits(number));
                break;
            case string text:
                WriteText(writer, text);
                break;
            case byte[] bytes:
                writer.Byte((byte)Tag.Bytes);
                writer.Bytes(bytes);
                break;
            case StoredNode node:
                var handle = nodes?.HandleOf(node) ?? throw Failure.NodeOutsideTransaction();
                writer.Byte((byte)Tag.Node);
                Write(writer, handle.Document);
                writer.Bytes(handle.Label.Bytes);
                writer.Byte((byte)handle.Kind);
                Write(writer, handle.Prefix);
                break;
            case not object[] when Shapes.Split(value) is var (shape, parts):
                writer.Byte((byte)Tag.Shape);
                writer.Number(shape);
                Write(writer, parts, nodes);
                break;
            case IEnumerable list:
                object?[] members = list as object?[] ?? [.. list.Cast<object?>()];
                writer.Byte((byte)Tag.List);
                writer.Number(members.Length);
                foreach (object? member in members)
                    Write(writer, member, nodes);
                break;
            case char or Guid or Enum:
                WriteText(writer, value.ToString()!);
                break;
            default:
                throw new QueryException(ErrorCodes.Type, $"A variable holds a {value.GetType().Name}, which a query cannot use. Pass a string, a number, a date, a node or a list of those.");
        }
    }

    public static object? Read(ref ByteReader reader, INodeTable? nodes = null)
    {
        switch ((Tag)reader.Byte())
        {
            case Tag.Null:
                return null;
            case (Tag.False or Tag.True) and var flag:
                return flag == Tag.True;
            case Tag.Int:
                return (int)Fixed(ref reader);
            case Tag.Long:
                return Fixed(ref reader);
            case Tag.Double:
                return BitConverter.Int64BitsToDouble(Fixed(ref reader));
            case Tag.Text:
                return reader.Flag() ? reader.Text() : new string(MemoryMarshal.Cast<byte, char>(reader.Bytes()));
            case Tag.Bytes:
                return reader.Bytes().ToArray();
            case Tag.Node:
                return nodes!.NodeOf(new((long)Read(ref reader)!, new Label(reader.Bytes()), (NodeKind)reader.Byte(), (string?)Read(ref reader)));
            case Tag.Shape:
                return Shapes.Join(reader.Int(), (object?[])Read(ref reader, nodes)!);
            case Tag.List:
                object?[] members = new object?[reader.Count()];
                for (int i = 0; i < members.Length; i++)
                    members[i] = Read(ref reader, nodes);
                return members.Length > 0 && Array.TrueForAll(members, member => member is StoredNode) ? members.Cast<StoredNode>().ToArray() : members;
            default:
                throw Shapes.Unknown();
        }
    }

    /// <summary>UTF-8 would repair a broken surrogate, and the partition must see it to refuse it.</summary>
    private static void WriteText(ByteWriter writer, string text)
    {
        bool plain = !text.AsSpan().ContainsAnyInRange('\uD800', '\uDFFF');
        writer.Byte((byte)Tag.Text);
        writer.Flag(plain);
        if (plain)
            writer.Text(text);
        else
            writer.Bytes(MemoryMarshal.AsBytes(text.AsSpan()));
    }

    private static void Fixed(ByteWriter writer, Tag tag, long number)
    {
        writer.Byte((byte)tag);
        BinaryPrimitives.WriteInt64LittleEndian(writer.Extend(sizeof(long)), number);
    }

    private static long Fixed(ref ByteReader reader) => BinaryPrimitives.ReadInt64LittleEndian(reader.Raw(sizeof(long)));
}
