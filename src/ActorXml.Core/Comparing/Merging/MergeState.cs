using ActorXml.Core.Documents;

namespace ActorXml.Core.Comparing;

internal enum Side
{
    Ours,
    Theirs,
}

/// <summary>One node in the three trees. A tree that lacks it has null.</summary>
internal readonly record struct Trio(TreeNode? Base, TreeNode? Ours, TreeNode? Theirs)
{
    /// <summary>What stands for it in every tree.</summary>
    public TreeNode Identity => Base ?? Ours ?? Theirs!;

    /// <summary>A side that has no say in the node counts as having left it alone.</summary>
    public TreeNode? this[Side side] => (side == Side.Ours ? Ours : Theirs) ?? Base;
}

/// <summary>A part of a merged child list: a node, or some <see cref="MarkedText"/>.</summary>
internal readonly record struct Piece(Trio? Node, string Text = "");

/// <summary>What one run of a merge knows. Each conflict is noted, and then settled for the preferred side.</summary>
internal sealed class MergeState(PackedTree baseTree, TreeMatch ours, TreeMatch theirs, Side preferred, bool isStrict)
{
    private readonly List<XmlConflict> _conflicts = [];

    public Side Preferred => preferred;

    /// <summary>Whether two additions at one place conflict.</summary>
    public bool IsStrict => isStrict;

    public IReadOnlyList<XmlConflict> Conflicts => _conflicts;

    public TreePaths Paths { get; } = new();

    public TreeMatch this[Side side] => side == Side.Ours ? ours : theirs;

    public static string? TextOf(TreeNode? node) => node is null ? null : node.Kind.IsInTag() ? node.Value : NodeText.Of(node.Read(), node.Tree.Format);

    /// <summary>For a value of which neither choice loses anything, such as indentation. If both have changed it, ours counts.</summary>
    public static T Changed<T>(T old, T ours, T theirs) => EqualityComparer<T>.Default.Equals(old, ours) ? theirs : ours;

    /// <inheritdoc cref="Changed{T}"/>
    public static ReadOnlySpan<byte> ChangedBytes(ReadOnlySpan<byte> old, ReadOnlySpan<byte> ours, ReadOnlySpan<byte> theirs) => old.SequenceEqual(ours) ? theirs : ours;

    public static bool Clash<T>(T old, T ours, T theirs) =>
        EqualityComparer<T>.Default is var same && !same.Equals(old, ours) && !same.Equals(old, theirs) && !same.Equals(ours, theirs);

    public Trio TrioOf(TreeNode old) => new(old, ours.PartnerOf(old), theirs.PartnerOf(old));

    public Trio TrioOf(TreeNode node, Side side) => this[side].PartnerOf(node) is { } old ? TrioOf(old) : side == Side.Ours ? new(null, node, null) : new(null, null, node);

    public TreeNode IdentityOf(TreeNode node, Side side) => this[side].PartnerOf(node) ?? node;

    public bool IsNew(TreeNode identity) => identity.Tree != baseTree;

    public T Prefer<T>(T ours, T theirs) => preferred == Side.Ours ? ours : theirs;

    public void Conflict(Trio node, string reason) => Conflict(Paths.Of(node.Identity), reason, TextOf(node.Base), TextOf(node.Ours), TextOf(node.Theirs));

    public void Conflict(string path, string reason, string? old, string? ours, string? theirs) => _conflicts.Add(new(path, reason, old, ours, theirs));
}
