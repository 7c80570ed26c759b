using ActorXml.Core.Accesses;
using ActorXml.Core.Documents;

namespace ActorXml;

/// <summary>The methods of <see cref="INodeEditor"/> that an update statement calls.</summary>
internal enum EditVerb
{
    Insert,
    Delete,
    Replace,
    SetValue,
    Rename,
}

/// <summary>One such call. A new value or name is that of the content's only node.</summary>
internal sealed record ScriptedEdit(EditVerb Verb, Label Target, Fragment Content, InsertPosition Position)
{
    /// <summary>Finds the target now, and gives what makes the change.</summary>
    public Action Bind(Func<Label, Node> find, INodeEditor editor)
    {
        var target = find(Target);
        return Verb switch
        {
            EditVerb.Insert => () => editor.Insert(target, Position, Content),
            EditVerb.Delete => () => editor.Delete(target),
            EditVerb.Replace => () => editor.Replace(target, Content),
            EditVerb.SetValue => () => editor.SetValue(target, Content.Nodes[0].Data.Value),
            _ => () => editor.Rename(target, Content.Nodes[0].Data.Name),
        };
    }
}

/// <summary>Notes what an update statement asks of a copy of a document, so that the document's own partition can do it under its locks.</summary>
internal sealed class EditScript : INodeEditor, IEditorSource
{
    public INodeEditor Editor => this;

    public List<ScriptedEdit> Edits { get; } = [];

    public void Insert(Node anchor, InsertPosition position, Fragment content) => Note(EditVerb.Insert, anchor, content, position);

    public void Delete(Node node) => Note(EditVerb.Delete, node, new());

    public void Replace(Node node, Fragment content) => Note(EditVerb.Replace, node, content);

    public void SetValue(Node node, string value) => Note(EditVerb.SetValue, node, Fragment.Of(new(NodeKind.Text, QName.None, value)));

    public void Rename(Node node, QName name) => Note(EditVerb.Rename, node, Fragment.Of(new(NodeKind.Element, name, "")));

    void INodeEditor.SetNamespace(Node element, string prefix, string? uri) => throw OnlyPatches();

    Node INodeEditor.Settle() => throw OnlyPatches();

    private static InvalidOperationException OnlyPatches() => new("Only a patch asks for this, and a patch stays within its document's partition.");

    private void Note(EditVerb verb, Node target, Fragment content, InsertPosition position = default) => Edits.Add(new(verb, ((StoredItem)target).Label, content, position));
}
