using System.Xml.Linq;
using ActorXml.Core.Accesses;
using ActorXml.Core.Documents;
using ActorXml.Core.Editing;
using ActorXml.Core.Query;
using ActorXml.Core.Transactions;

namespace ActorXml;

public sealed partial class StoredNode
{
    /// <summary>Sets a node's value. On an element it replaces the children, and empty text deletes a text node.</summary>
    public ValueTask SetTextAsync(string text, CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(text);
        return Remote is not null ? SendAsync(NodeCall.SetText, cancellationToken, text) : EditAsync((editor, node) => editor.SetValue(node, text), cancellationToken);
    }

    /// <summary>Adds or changes an attribute, or removes it if the value is null.</summary>
    public ValueTask SetAttributeAsync(XName name, string? value, CancellationToken cancellationToken = default) =>
        Remote is not null ? SendAsync(NodeCall.SetAttribute, cancellationToken, name, value) :
        EditAsync((editor, node) => editor.SetAttribute(node, NameOf(name), value), cancellationToken);

    /// <summary>Renames an element, attribute or processing instruction. No other name changes its namespace.</summary>
    public ValueTask RenameAsync(XName name, CancellationToken cancellationToken = default) =>
        Remote is not null ? SendAsync(NodeCall.Rename, cancellationToken, name) : EditAsync(
        (editor, node) => editor.Rename(node, node.Name is { Prefix.Length: > 0 } old && old.Uri == name.NamespaceName ? old with { Local = name.LocalName } : NameOf(name)),
        cancellationToken);

    /// <summary>Deletes the node with its subtree. Text on its two sides becomes one node.</summary>
    public ValueTask DeleteAsync(CancellationToken cancellationToken = default) =>
        Remote is not null ? SendAsync(NodeCall.Delete, cancellationToken) :
        EditAsync((editor, node) => editor.Delete(node), cancellationToken);

    /// <summary>Adds a copy as the last child. Gives the new node or, for text beside text, the merged one.</summary>
    public ValueTask<StoredNode> AppendAsync(XNode content, CancellationToken cancellationToken = default) => InsertAsync(content, InsertPosition.Last, cancellationToken);

    /// <summary>Adds a copy as the first child, and gives it.</summary>
    public ValueTask<StoredNode> PrependAsync(XNode content, CancellationToken cancellationToken = default) => InsertAsync(content, InsertPosition.First, cancellationToken);

    /// <summary>Adds a copy as the previous sibling, and gives it.</summary>
    public ValueTask<StoredNode> InsertBeforeAsync(XNode content, CancellationToken cancellationToken = default) => InsertAsync(content, InsertPosition.Before, cancellationToken);

    /// <summary>Adds a copy as the next sibling, and gives it.</summary>
    public ValueTask<StoredNode> InsertAfterAsync(XNode content, CancellationToken cancellationToken = default) => InsertAsync(content, InsertPosition.After, cancellationToken);

    /// <summary>Puts a copy in this node's place, and gives it.</summary>
    public ValueTask<StoredNode> ReplaceAsync(XNode content, CancellationToken cancellationToken = default) => InsertAsync(content, null, cancellationToken);

    /// <summary>Makes this node the last child, or an attribute, of another node in the same document. Nodes in hand follow it.</summary>
    public ValueTask MoveToAsync(StoredNode parent, CancellationToken cancellationToken = default) =>
        Remote is not null ? SendAsync(NodeCall.MoveTo, cancellationToken, parent) : Done(_runner.ExecuteAsync(
        evaluation =>
        {
            if (parent._draft != _draft)
                throw new ActorXmlException("A node can only be moved within its own document and transaction. To take it elsewhere, append a copy and delete it.");
            evaluation.On(_draft).Editor.Move(ResolveForEdit(evaluation), parent.ResolveForEdit(evaluation));
            return true;
        },
        cancellationToken));

    private static QName NameOf(XName name) => new("", name.LocalName, name.NamespaceName);

    private StoredItem ResolveForEdit(Evaluation evaluation) =>
        Resolve(evaluation) as StoredItem ?? throw new ActorXmlException("A namespace node cannot be edited. Declarations follow from the names that elements and attributes are given.");

    private ValueTask EditAsync(Action<DocumentEditor, StoredItem> edit, CancellationToken cancellationToken) => Done(_runner.ExecuteAsync(
        evaluation =>
        {
            edit(evaluation.On(_draft).Editor, ResolveForEdit(evaluation));
            return true;
        },
        cancellationToken));

    internal ValueTask<StoredNode> InsertAsync(XNode content, InsertPosition? position, CancellationToken cancellationToken)
    {
        ArgumentNullException.ThrowIfNull(content);
        if (Remote is not null)
            return SendAsync<StoredNode>(NodeCall.Insert, cancellationToken, content, (int?)position);
        Fragment? fragment = null;
        return _runner.ExecuteAsync(
            evaluation =>
            {
                fragment ??= Fragments.Of(content);
                var (editor, node) = (evaluation.On(_draft).Editor, ResolveForEdit(evaluation));
                return (position is { } place ? editor.Insert(node, place, fragment) : editor.Replace(node, fragment)) is { } label
                    ? new StoredNode(_runner, _draft, label, fragment.Nodes[0].Data.Kind)
                    : throw new ActorXmlException("There is nothing to insert: a text node cannot be empty.");
            },
            cancellationToken);
    }
}
