using ActorXml.Core.Accesses;
using ActorXml.Core.Comparing;
using ActorXml.Core.Documents;

namespace ActorXml.Core.History;

/// <summary>Names the nodes of a stored version for people, as <see cref="PathSteps"/> says. The value index tells whether a key is unique.</summary>
/// <param name="reader">The version.</param>
/// <param name="changed">The nodes that a change is about. None of them names its element, unless it is called like a key.</param>
internal sealed class KeyedPaths(DocumentReader reader, HashSet<Label> changed)
{
    private readonly StoredTree _tree = new(reader.Version);
    private readonly Dictionary<Label, string> _steps = [];

    public string Of(Label label)
    {
        var steps = new Stack<string>();
        for (; !label.IsDocument; label = label.Parent)
            steps.Push(_steps.TryGetValue(label, out string? known) ? known : _steps[label] = StepTo(reader.Find(label)!.Value));
        return "/" + string.Join('/', steps);
    }

    /// <summary>With a position in its last step, even if it has a key.</summary>
    public string ByPosition(Label label) => $"{Of(label.Parent).TrimEnd('/')}/{reader.Step(reader.Find(label)!.Value)}";

    private string StepTo(Place node) => (node is { Kind: NodeKind.Element, Path.Depth: > 1 } ? KeyedStepTo(node) : null) ?? reader.Step(node);

    private string? KeyedStepTo(Place element)
    {
        var format = reader.Version.Format;
        bool mayHaveNamesakes = reader.Version.RepeatedNames.Contains(element.Name.Local);
        var steps =
            from field in FieldsOf(element.Label).Index()
            let key = field.Item.Node
            let rank = KeyNames.RankOf(format, element.Name, key.Kind, key.Name, KeyNames.RankOf(key.Kind, key.Name))
            where rank != KeyRank.Other || (field.Index == 0 && mayHaveNamesakes && !changed.Contains(field.Item.Leaf.Label))
            orderby rank
            let value = field.Item.Leaf.Value
            let step = PathSteps.Keyed(element.Name, key.Kind, key.Name, value)
            where step is not null && (!mayHaveNamesakes || _tree.Find(element.Label.Parent)!.CountChildrenWith(element.Name, key.Kind, key.Name, value) == 1)
            select step;
        return steps.FirstOrDefault();
    }

    /// <summary>The attributes, and those of the first children that hold only text, each with the node that has its value.</summary>
    private List<(Place Node, Place Leaf)> FieldsOf(Label element)
    {
        List<(Place, Place)> fields = [.. reader.Tag(element).Where(node => node.Kind == NodeKind.Attribute).Select(attribute => (attribute, attribute))];
        var child = reader.ChildAfter(element, null);
        for (int seen = 0; child is { } node && seen < 2 * ElementKey.MaxChildren; seen++, child = reader.ChildAfter(element, node.Label))
        {
            if (node.Kind == NodeKind.Element && reader.HasSimpleContent(node.Label, out var text) && text is { } only)
                fields.Add((node, only));
        }

        return fields;
    }
}
