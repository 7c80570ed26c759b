using System.Xml;
using System.Xml.Linq;
using System.Xml.XPath;
using ActorXml.Lab.Scripts;

namespace ActorXml.Lab.Checking;

/// <summary>A node of an XDocument, in hand.</summary>
internal sealed class ModelNode(ModelTransaction owner, XObject original) : IScriptNode
{
    public XmlNodeType Type { get; } = original.NodeType;

    private XObject Live => owner.Edits.Follow(original) is var node && owner.Holds(node) ? node : throw new RefusalException("The node no longer exists.");

    private ModelEdits Edits => owner.Edits;

    public Task<IReadOnlyList<IScriptNode>> SelectAsync(string xpath) => Task.FromResult<IReadOnlyList<IScriptNode>>([.. Select(xpath).Select(node => new ModelNode(owner, node))]);

    public Task<string> EvaluateAsync(string xpath) => Task.FromResult((string)Navigator().Evaluate(owner.Notation.Compile($"string({xpath})")));

    public Task<IScriptNode?> ChildAsync(Index index) => Found((Live as XContainer)?.Nodes().ElementAtOrDefault(index));

    public Task<IScriptNode?> NamedChildAsync(XName name, bool first) => Found((Live as XContainer)?.Elements(name).ElementAtOrDefault(first ? 0 : ^1));

    public Task<IScriptNode?> ParentAsync() => Found(ModelEdits.ParentOf(Live));

    public Task<IScriptNode?> SiblingAsync(bool next) => Found(Live is XNode node ? next ? node.NextNode : node.PreviousNode : null);

    public Task<IScriptNode?> ElementByIdAsync(string id) =>
        Found(Live.Document!.Descendants().FirstOrDefault(element => (string?)element.Attribute("id") == id || (string?)element.Attribute(XNamespace.Xml + "id") == id));

    public Task<XName> NameAsync() => Task.FromResult(Live switch
    {
        XElement element => element.Name,
        XAttribute attribute => attribute.Name,
        var other => XName.Get(((XProcessingInstruction)other).Target),
    });

    public Task<string> TextAsync() => Task.FromResult(Navigator().Value);

    public Task<string?> AttributeAsync(XName name) => Task.FromResult((string?)(Live as XElement)?.Attribute(name));

    public Task<XElement> CopyAsync() => Task.FromResult(Live as XElement ?? Live.Document!.Root!);

    public Task LockAsync() => Task.FromResult(Live);

    public Task SetTextAsync(string text) => Apply([ModelEdits.SetText(Live, text)]);

    public Task SetAttributeAsync(XName name, string? value) => Apply([ModelEdits.SetAttribute(Live, name, value)]);

    public Task RenameAsync(XName name) => Apply([Edits.Rename(Live, name)]);

    public Task DeleteAsync() => Apply([ModelEdits.Delete(Live)]);

    public async Task<IScriptNode> InsertAsync(Placement placement, XNode content)
    {
        await Apply([ModelEdits.Insert(Live, placement, content)]);
        return new ModelNode(owner, content);
    }

    public Task MoveToAsync(IScriptNode parent) => Apply([ModelEdits.Move(Live, ((ModelNode)parent).Live)]);

    public Task UpdateAsync(string text)
    {
        var statement = UpdateStatement.Parse(text, owner.Notation) ?? throw OutOfScope();
        var targets = Select(statement.Path);
        if (targets.Count != 1 && !statement.ForEach)
            throw new RefusalException("The target must be exactly one node.");
        return Apply(targets.ConvertAll(target => statement.Action switch
        {
            "delete" => target is XDocument ? () => { } : ModelEdits.Delete(target),
            "rename" => Edits.Rename(target, owner.Notation.Name(statement.Argument)),
            "replace value" => ModelEdits.SetText(target, statement.Argument),
            var action => ModelEdits.Insert(
                target,
                action switch { "replace" => Placement.Replace, "before" => Placement.Before, "after" => Placement.After, "as first into" => Placement.Prepend, _ => Placement.Append },
                owner.Notation.Content(statement.Argument)),
        }));
    }

    public Task<IReadOnlyList<string>> QueryAsync(string xquery) => throw OutOfScope();

    public Task PatchAsync(XDocument patch) => throw OutOfScope();

    private static InvalidOperationException OutOfScope() => new($"The model was given a step that {nameof(ModelScope)} leaves to the replay.");

    private Task Apply(List<Action> edits)
    {
        var document = Live.Document!;
        edits.ForEach(edit => edit());
        Edits.MergeTexts(document);
        document.Annotation<ModelDefaults>()?.Apply(document);
        return Task.CompletedTask;
    }

    private Task<IScriptNode?> Found(XObject? node) => Task.FromResult<IScriptNode?>(node is null ? null : new ModelNode(owner, node));

    private List<XObject> Select(string xpath) => [.. Navigator().Select(owner.Notation.Compile(xpath)).Cast<XPathNavigator>().Select(found => (XObject)found.UnderlyingObject!)];

    private XPathNavigator Navigator()
    {
        if (Live is not XAttribute attribute)
            return ((XNode)Live).CreateNavigator();
        var navigator = attribute.Parent!.CreateNavigator();
        navigator.MoveToAttribute(attribute.Name.LocalName, attribute.Name.NamespaceName);
        return navigator;
    }
}
