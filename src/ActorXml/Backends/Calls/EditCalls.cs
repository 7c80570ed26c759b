using System.Xml.Linq;
using ActorXml.Core.Accesses;
using ActorXml.Core.Documents;
using ActorXml.Core.Editing;
using ActorXml.Core.Query;

namespace ActorXml;

/// <summary>A change to the node that is called, which gives nothing back.</summary>
internal abstract record EditCall : NodeCall<bool>
{
    public sealed override bool Run(NodeScope scope)
    {
        Apply(scope.Editor, scope.ToEdit(scope.Origin));
        return true;
    }

    protected abstract void Apply(DocumentEditor editor, StoredItem node);
}

internal sealed record SetText(string Text) : EditCall
{
    protected override void Apply(DocumentEditor editor, StoredItem node) => editor.SetValue(node, Text);
}

internal sealed record SetAttribute(XName Name, string? Value) : EditCall
{
    protected override void Apply(DocumentEditor editor, StoredItem node) => editor.SetAttribute(node, LinqNames.ToQName(Name), Value);
}

internal sealed record RenameNode(XName Name) : EditCall
{
    protected override void Apply(DocumentEditor editor, StoredItem node) =>
        editor.Rename(node, node.Name is { Prefix.Length: > 0 } old && old.Uri == Name.NamespaceName ? old with { Local = Name.LocalName } : LinqNames.ToQName(Name));
}

internal sealed record DeleteNode : EditCall
{
    protected override void Apply(DocumentEditor editor, StoredItem node) => editor.Delete(node);
}

internal sealed record MoveNode(StoredNode Parent) : NodeCall<bool>
{
    public override bool Run(NodeScope scope)
    {
        if (Parent.Document != scope.Origin.Document)
            throw new ActorXmlException("A node can only be moved within its own document and transaction. To take it elsewhere, append a copy and delete it.");
        scope.Editor.Move(scope.ToEdit(scope.Origin), scope.ToEdit(Parent));
        return true;
    }
}

/// <summary>Without a position, the content takes the node's place.</summary>
internal sealed record InsertNode(XNode Content, InsertPosition? Position) : NodeCall<StoredNode>
{
    private Fragment Fragment => field ??= Fragments.Of(Content);

    public override StoredNode Run(NodeScope scope)
    {
        var (fragment, editor, node) = (Fragment, scope.Editor, scope.ToEdit(scope.Origin));
        return (Position is { } place ? editor.Insert(node, place, fragment) : editor.Replace(node, fragment)) is { } label
            ? new(scope.Origin.Backend, scope.Origin.Document, label, fragment.Nodes[0].Data.Kind)
            : throw new ActorXmlException("There is nothing to insert: a text node cannot be empty.");
    }
}

internal sealed record ApplyPatch(XDocument Patch) : NodeCall<bool>
{
    public override bool Run(NodeScope scope) => scope.Queries.Run("/", scope, scope.Node.Root, Apply, scope.Cancellation);

    private bool Apply(Node document, QueryContext context)
    {
        XmlPatch.Apply(document, Patch, context);
        return true;
    }
}

/// <summary>Ends a trial that nothing was wrong with. A call that throws has changed nothing.</summary>
internal sealed class TrialPassedException() : ActorXmlException("The trial has passed.");

/// <summary>Makes the changes of an <see cref="EditScript"/> in the node's document, all or nothing. A trial only finds out whether they would be refused.</summary>
internal sealed record ReplayScript(IReadOnlyList<ScriptedEdit> Script, bool IsTrial) : NodeCall<bool>
{
    public override bool Run(NodeScope scope)
    {
        // Every target is found before the first change, as it was in the statement.
        foreach (var change in Script.Select(edit => edit.Bind(scope.Pass.Resolve, scope.Editor)).ToList())
            change();
        if (!IsTrial)
            return true;
        scope.Editor.Finish();
        throw new TrialPassedException();
    }
}
