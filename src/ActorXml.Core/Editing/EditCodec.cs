using System.Diagnostics;
using ActorXml.Core.Documents;

namespace ActorXml.Core.Editing;

/// <summary>The binary form of edits in the log.</summary>
internal static class EditCodec
{
    private const byte SetValue = 1, Rename = 2, Delete = 3, Insert = 4, Move = 5, Respell = 6, SpliceText = 7, Format = 8;

    public static void Write(ByteWriter writer, IReadOnlyList<Edit> edits)
    {
        writer.Number(edits.Count);
        var previous = Label.Document;
        foreach (var edit in edits)
        {
            writer.Byte(TagOf(edit));
            if (edit is InsertEdit insert)
            {
                writer.Number(insert.Nodes.Count);
                foreach (var (label, data) in insert.Nodes)
                {
                    WriteLabel(writer, label, ref previous);
                    writer.Byte((byte)data.Kind);
                    writer.Name(data.Name);
                    writer.Text(data.Value);
                    writer.Bytes(data.Spelling);
                }

                continue;
            }

            if (edit is FormatEdit format)
            {
                format.Format.Write(writer);
                continue;
            }

            WriteLabel(writer, edit.Target, ref previous);
            if (edit is SetValueEdit set)
            {
                writer.Text(set.Value);
                writer.Bytes(set.Spelling);
            }
            else if (edit is SpliceTextEdit splice)
            {
                splice.Utf8Value.Write(writer);
                splice.Spelling.Write(writer);
            }
            else if (edit is RenameEdit rename)
            {
                writer.Name(rename.Name);
            }
            else if (edit is DeleteEdit delete)
            {
                writer.Flag(delete.Reverts);
            }
            else if (edit is MoveEdit move)
            {
                WriteLabel(writer, move.Destination, ref previous);
                writer.Flag(move.Reverts);
            }
            else if (edit is RespellEdit respell)
            {
                writer.Bytes(respell.Spelling);
            }
        }
    }

    public static List<Edit> Read(ref ByteReader reader)
    {
        var edits = new List<Edit>();
        var label = Label.Document;
        for (int count = reader.Count(); count > 0; count--)
        {
            edits.Add(reader.Byte() switch
            {
                SetValue => new SetValueEdit(ReadLabel(ref reader, ref label), reader.Text(), ReadSpelling(ref reader)),
                SpliceText => new SpliceTextEdit(ReadLabel(ref reader, ref label), Splice.Read(ref reader), Splice.Read(ref reader)),
                Rename => new RenameEdit(ReadLabel(ref reader, ref label), reader.Name()),
                Delete => new DeleteEdit(ReadLabel(ref reader, ref label), reader.Flag()),
                Move => new MoveEdit(ReadLabel(ref reader, ref label), ReadLabel(ref reader, ref label), reader.Flag()),
                Respell => new RespellEdit(ReadLabel(ref reader, ref label), ReadSpelling(ref reader)),
                Insert => ReadInsert(ref reader, ref label),
                Format => new FormatEdit(DocumentFormat.Read(ref reader)),
                _ => throw Malformed(),
            });
        }

        return edits;
    }

    private static byte TagOf(Edit edit) => edit switch
    {
        SetValueEdit => SetValue,
        SpliceTextEdit => SpliceText,
        RenameEdit => Rename,
        DeleteEdit => Delete,
        InsertEdit => Insert,
        MoveEdit => Move,
        RespellEdit => Respell,
        FormatEdit => Format,
        _ => throw new UnreachableException($"A {edit.GetType().Name} has no place in the log."),
    };

    private static InsertEdit ReadInsert(ref ByteReader reader, ref Label label)
    {
        var nodes = new LabelledNode[reader.Count()];
        for (int i = 0; i < nodes.Length; i++)
        {
            nodes[i] = new(ReadLabel(ref reader, ref label), new((NodeKind)reader.Byte(), reader.Name(), reader.Text(), ReadSpelling(ref reader)));
            if (nodes[i].Data.Kind is NodeKind.Document or > NodeKind.Trivia)
                throw Malformed();
        }

        return nodes.Length > 0 ? new InsertEdit(nodes) : throw Malformed();
    }

    private static void WriteLabel(ByteWriter writer, Label label, ref Label previous)
    {
        int shared = label.Bytes.CommonPrefixLength(previous.Bytes);
        writer.Number(shared);
        writer.Bytes(label.Bytes[shared..]);
        previous = label;
    }

    private static Label ReadLabel(ref ByteReader reader, ref Label previous)
    {
        int shared = reader.Int();
        previous = shared <= previous.Length ? previous.Prefix(shared).Append(reader.Bytes()) : throw Malformed();
        // Taking the parent walks every division, and so refuses a label that is cut short.
        return previous.Parent.Length < previous.Length ? previous : throw Malformed();
    }

    private static byte[]? ReadSpelling(ref ByteReader reader) => reader.Bytes() is { IsEmpty: false } spelling ? spelling.ToArray() : null;

    private static StoreDamagedException Malformed() => new("an edit in the log is malformed");
}
