using System.Runtime.InteropServices;
using ActorXml.Core.Accesses;
using ActorXml.Core.Documents;

namespace ActorXml;

/// <summary>Notes what an update statement asks of a copy of a document, so that the document's own partition can do it under its locks.</summary>
internal sealed class EditScript : INodeEditor, IEditorSource
{
    private readonly ByteWriter _script = new();

    private enum Verb : byte
    {
        Insert,
        Delete,
        Replace,
        SetValue,
        Rename,
    }

    public INodeEditor Editor => this;

    public bool IsEmpty => _script.Length == 0;

    /// <summary>Every target is found before the first change, as it was in the statement.</summary>
    public static void Replay(byte[] script, Func<Label, Node> find, INodeEditor editor)
    {
        List<Action> changes = [];
        for (var reader = new ByteReader(script); !reader.AtEnd;)
        {
            var (verb, target, position, content) = ((Verb)reader.Byte(), find(new(reader.Bytes())), (InsertPosition)reader.Byte(), new Fragment());
            for (int count = reader.Count(); count > 0; count--)
                content.Nodes.Add((reader.Int(), new((NodeKind)reader.Byte(), new(ReadText(ref reader), ReadText(ref reader), ReadText(ref reader)), ReadText(ref reader))));
            changes.Add(verb switch
            {
                Verb.Insert => () => editor.Insert(target, position, content),
                Verb.Delete => () => editor.Delete(target),
                Verb.Replace => () => editor.Replace(target, content),
                Verb.SetValue => () => editor.SetValue(target, content.Nodes[0].Data.Value),
                _ => () => editor.Rename(target, content.Nodes[0].Data.Name),
            });
        }

        changes.ForEach(change => change());
    }

    public byte[] ToArray() => _script.ToArray();

    public void Insert(Node anchor, InsertPosition position, Fragment content) => Note(Verb.Insert, anchor, content, position);

    public void Delete(Node node) => Note(Verb.Delete, node, new());

    public void Replace(Node node, Fragment content) => Note(Verb.Replace, node, content);

    public void SetValue(Node node, string value) => Note(Verb.SetValue, node, Fragment.Of(new(NodeKind.Text, QName.None, value)));

    public void Rename(Node node, QName name) => Note(Verb.Rename, node, Fragment.Of(new(NodeKind.Element, name, "")));

    void INodeEditor.SetNamespace(Node element, string prefix, string? uri) => throw OnlyPatches();

    Node INodeEditor.Settle() => throw OnlyPatches();

    private static InvalidOperationException OnlyPatches() => new("Only a patch asks for this, and a patch stays within its document's partition.");

    private static string ReadText(ref ByteReader reader) => new(MemoryMarshal.Cast<byte, char>(reader.Bytes()));

    private void Note(Verb verb, Node target, Fragment content, InsertPosition position = default)
    {
        _script.Byte((byte)verb);
        _script.Bytes(((StoredItem)target).Label.Bytes);
        _script.Byte((byte)position);
        _script.Number(content.Nodes.Count);
        foreach (var (depth, node) in content.Nodes)
        {
            _script.Number(depth);
            _script.Byte((byte)node.Kind);

            // UTF-8 would repair a broken surrogate, and the editor must see it to refuse it.
            foreach (string text in (ReadOnlySpan<string>)[node.Name.Prefix, node.Name.Local, node.Name.Uri, node.Value])
                _script.Bytes(MemoryMarshal.AsBytes(text.AsSpan()));
        }
    }
}
