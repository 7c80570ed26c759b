using ActorXml.Core.Documents;

namespace ActorXml.Core.Comparing;

/// <summary>Names the nodes of packed trees for people, as <see cref="PathSteps"/> says.</summary>
internal sealed class TreePaths
{
    private readonly Dictionary<TreeNode, Siblings> _lists = [];

    public string Of(TreeNode node)
    {
        var steps = new Stack<string>();
        for (; node.Parent is not null; node = node.Parent)
            steps.Push(KeyedStep(node) ?? NumberedStep(node));
        return "/" + string.Join('/', steps);
    }

    /// <summary>With a position in its last step, even if it has a key.</summary>
    public string ByPosition(TreeNode node) => $"{Of(node.Parent!).TrimEnd('/')}/{NumberedStep(node)}";

    private string? KeyedStep(TreeNode node) =>
        node is { Kind: NodeKind.Element, Parent.Kind: NodeKind.Element } && ListOf(node).Keys.Of(node) is { } key && ListOf(node).CountWith(key) == 1
            ? PathSteps.Keyed(node.Name, key.Field.Kind, key.Field.Name, key.Value)
            : null;

    private string NumberedStep(TreeNode node) => PathSteps.Numbered(node.Kind, node.Name, node.Kind.IsInTag() ? null : ListOf(node).PositionOf(node));

    private Siblings ListOf(TreeNode node) => _lists.TryGetValue(node.Parent!, out var known) ? known : _lists[node.Parent!] = new(node.Parent!);

    private sealed class Siblings(TreeNode parent)
    {
        public SiblingKeys Keys { get; } = new(parent);

        private Dictionary<ulong, int> KeyCounts => field ??= parent.ChildElements.CountBy(child => Keys.Of(child)?.Digest ?? 0).ToDictionary();

        private Dictionary<ulong, List<int>> Namesakes => field ??= parent.Children.GroupBy(child => child.NodeName.Written, child => child.Index).ToDictionary(same => same.Key, same => same.ToList());

        public int CountWith(ElementKey key) => KeyCounts[key.Digest];

        /// <summary>Null if it is the only one of its name.</summary>
        public long? PositionOf(TreeNode node) => Namesakes[node.NodeName.Written] is { Count: > 1 } all ? all.BinarySearch(node.Index) + 1 : null;
    }
}
