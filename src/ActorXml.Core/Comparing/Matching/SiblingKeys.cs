using ActorXml.Core.Documents;

namespace ActorXml.Core.Comparing;

/// <summary>An attribute, or a child that holds only text, by which an element is told from its siblings.</summary>
internal sealed record ElementKey(TreeNode Field, KeyRank Rank)
{
    /// <summary>Only so many of an element's first children are considered.</summary>
    public const int MaxChildren = 16;

    /// <summary>Is the same for two elements if their names and their keys are.</summary>
    public ulong Digest => Digests.Of(Field.Parent!.NodeName.Written, Field.Digest);

    public string Value => Field.Kind == NodeKind.Attribute ? Field.Value : Field.Children[0].Value;

    /// <summary>The fields that may be an element's key, the surest first. Of those whose names say nothing, only the first counts.</summary>
    public static IEnumerable<ElementKey> CandidatesOf(TreeNode element) => FieldsOf(element)
        .Select(field => new ElementKey(field, KeyNames.RankOf(element.Tree.Format, element.Name, field.Kind, field.Name, field.NodeName.Rank)))
        .Where((key, index) => index == 0 || key.Rank != KeyRank.Other)
        .OrderBy(key => key.Rank);

    /// <summary>The key that an element has whatever its siblings are.</summary>
    public static ElementKey? NamedOf(TreeNode element) => CandidatesOf(element).FirstOrDefault(key => key.Rank != KeyRank.Other);

    public static IEnumerable<TreeNode> FieldsOf(TreeNode element) => element.Tag.Where(node => node.Kind == NodeKind.Attribute)
        .Concat(element.ChildElements.Take(MaxChildren).Where(child => child.Children is [{ Kind: NodeKind.Text }]));
}

/// <summary>Says which fields act as keys among the children of one node, from the values that they have there.</summary>
internal sealed class SiblingKeys(TreeNode? parent)
{
    /// <summary>A list often has a few entries twice by mistake.</summary>
    private const double DistinctShare = 0.75;

    /// <summary>To judge a field takes a look at each sibling, so only an even sample of a long list is judged.</summary>
    private const int MaxJudged = 512;

    private readonly Dictionary<(ulong Element, ulong Field), bool> _verdicts = [];
    private readonly Dictionary<TreeNode, ElementKey?> _keys = [];

    private ILookup<ulong, TreeNode> Namesakes => field ??= (parent?.ChildElements ?? []).ToLookup(child => child.NodeName.Written);

    /// <summary>The key of one of those children, or of an element that is or was meant to stand among them.</summary>
    public ElementKey? Of(TreeNode node) =>
        node.Kind != NodeKind.Element ? null
        : _keys.TryGetValue(node, out var known) ? known
        : _keys[node] = ElementKey.CandidatesOf(node).FirstOrDefault(key => ActsAsKey(node, key));

    public bool IsOnlyOneNamed(TreeNode element) => Namesakes[element.NodeName.Written].Count() == 1;

    private bool ActsAsKey(TreeNode element, ElementKey key)
    {
        var question = (element.NodeName.Written, key.Field.NodeName.Written);
        if (_verdicts.TryGetValue(question, out bool known))
            return known;

        var siblings = Namesakes[element.NodeName.Written];
        int stride = 1 + (siblings.Count() / MaxJudged);
        var judged = siblings.Where((_, index) => index % stride == 0).ToList();
        var values = judged.Select(sibling => ElementKey.FieldsOf(sibling).FirstOrDefault(key.Field.HasNameOf)).OfType<TreeNode>().Select(field => field.Digest).ToList();
        int distinct = values.Distinct().Count();
        return _verdicts[question] = key.Rank == KeyRank.Other ? distinct == judged.Count && distinct > 1 : distinct >= DistinctShare * values.Count;
    }
}
