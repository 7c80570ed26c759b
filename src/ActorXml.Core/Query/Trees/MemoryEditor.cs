using ActorXml.Core.Documents;

namespace ActorXml.Core.Query;

/// <summary>Notes changes to a copy that a query made, and builds the changed tree from them. The copy itself stays as it is.</summary>
internal sealed class MemoryEditor(MemoryTree tree) : INodeEditor
{
    private readonly Dictionary<Node, Changes> _changes = [];

    public void Insert(Node anchor, InsertPosition position, Fragment content)
    {
        var changes = ChangesOf(anchor);
        var place = content.Nodes is [{ Data.Kind: NodeKind.Attribute }, ..] ? changes.Attributes : changes.Inserted[(int)position];
        place.Nodes.InsertRange(place != changes.Attributes && position is InsertPosition.First or InsertPosition.After ? 0 : place.Nodes.Count, content.Nodes);
    }

    public void Delete(Node node) => ChangesOf(node).Replacement ??= new Fragment();

    public void Replace(Node node, Fragment content) => ChangesOf(node).Replacement = content;

    public void SetValue(Node node, string value) => ChangesOf(node).Value = value;

    public void Rename(Node node, QName name) => ChangesOf(node).Name = name;

    public void SetNamespace(Node element, string prefix, string? uri) =>
        throw new NotSupportedException("Only a modify clause edits a copy, and it has no way to change a declaration.");

    /// <summary>Deleting the root has no effect.</summary>
    public Node Settle()
    {
        var root = tree[0];
        if (!root.Kind.HasChildren())
            return MemoryTree.Leaf(root.Kind, ChangesOf(root).Name ?? root.Name, ChangesOf(root).Value ?? root.Value);

        ChangesOf(root).Replacement = null;
        var builder = new TreeBuilder();
        var open = new Stack<MemoryNode>();
        for (int next = 0; next < root.End || open.Count > 0;)
        {
            if (open.TryPeek(out var parent) && next >= parent.End)
            {
                Close(builder, open.Pop());
                continue;
            }

            var node = tree[next];
            var changes = _changes.GetValueOrDefault(node);
            if (!node.Kind.HasChildren() || changes?.Replacement is not null)
            {
                AddWhole(builder, node, changes);
                next = node.End;
                continue;
            }

            next = Open(builder, node, changes);
            open.Push(node);
        }

        return builder.Finish()!;
    }

    private static void AddWhole(TreeBuilder builder, MemoryNode node, Changes? changes)
    {
        changes?.AddTo(builder, InsertPosition.Before);
        if (changes?.Replacement is { } replacement)
            builder.Add(replacement);
        else
            builder.Add(node.Kind, changes?.Name ?? node.Name, changes?.Value ?? node.Value);
        changes?.AddTo(builder, InsertPosition.After);
    }

    /// <summary>Adds the start tag and what comes before the children, and gives the index to go on from.</summary>
    private int Open(TreeBuilder builder, MemoryNode node, Changes? changes)
    {
        changes?.AddTo(builder, InsertPosition.Before);
        if (node.Kind == NodeKind.Document)
            builder.OpenDocument();
        else
            builder.OpenElement(changes?.Name ?? node.Name);

        int next = node.Index + 1;
        for (; next < node.End && tree[next].Kind.IsInTag(); next++)
            AddWhole(builder, tree[next], _changes.GetValueOrDefault(tree[next]));
        if (changes is null)
            return next;

        builder.Add(changes.Attributes);
        if (changes.Value is null)
            changes.AddTo(builder, InsertPosition.First);
        else
            builder.AddText(changes.Value);
        return changes.Value is null ? next : node.End;
    }

    private void Close(TreeBuilder builder, MemoryNode node)
    {
        var changes = _changes.GetValueOrDefault(node);
        if (changes is { Value: null })
            changes.AddTo(builder, InsertPosition.Last);
        builder.Close();
        changes?.AddTo(builder, InsertPosition.After);
    }

    private Changes ChangesOf(Node node) => _changes.TryGetValue(node, out var changes) ? changes : _changes[node] = new Changes();

    private sealed class Changes
    {
        /// <summary>By <see cref="InsertPosition"/>.</summary>
        public Fragment[] Inserted { get; } = [new(), new(), new(), new()];

        public Fragment Attributes { get; } = new();

        public Fragment? Replacement { get; set; }

        public QName? Name { get; set; }

        public string? Value { get; set; }

        public void AddTo(TreeBuilder builder, InsertPosition position) => builder.Add(Inserted[(int)position]);
    }
}
