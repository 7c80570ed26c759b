// A file is compared with a snapshot, without a lock, since that takes long. Its edits are then made in a transaction, on a later
// version. They mean the same there if all that they rest on is unchanged, and the guards are what they rest on. Checking
// one reads it, so it also stays unchanged until the commit. Nothing else is read, and writers elsewhere are not met.

using ActorXml.Core.Accesses;
using ActorXml.Core.Documents;
using ActorXml.Core.Editing;

namespace ActorXml.Core.Comparing;

internal enum GuardKind
{
    Format,
    Name,
    Subtree,

    /// <summary>The labels and names in an element's start tag.</summary>
    Tag,

    /// <summary>The namespaces that a new child gets from an element.</summary>
    Scope,

    /// <summary>The stored nodes on either side of a label.</summary>
    Neighbours,

    /// <summary>How many of an element's children have a key.</summary>
    Key,
}

/// <summary>The key that a new element has.</summary>
internal sealed record GuardedKey(QName Element, NodeKind FieldKind, QName Field, string Value);

/// <summary>Something about a document, with a digest of what it was when the edits were made.</summary>
internal sealed record Guard(GuardKind Kind, Label Label, GuardedKey? Key = null, long Digest = 0)
{
    public static List<Guard> For(Difference difference, DocumentVersion version)
    {
        var tree = new StoredTree(version);
        HashSet<Guard> guards = [new(GuardKind.Format, Label.Document), .. difference.Keys.Select(key => new Guard(GuardKind.Subtree, key))];
        foreach (var edit in difference.Edits)
        {
            guards.UnionWith(For(edit, tree));
            var above = edit is RenameEdit or RespellEdit ? edit.Target : edit.Target.Parent;
            while (!above.IsDocument && guards.Add(new(GuardKind.Name, above)))
                above = above.Parent;
        }

        guards.UnionWith(difference.NewKeys.Select(added => new Guard(GuardKind.Key, added.Parent, new(added.Key.Field.Parent!.Name, added.Key.Field.Kind, added.Key.Field.Name, added.Key.Value))));
        return [.. guards.Select(guard => guard with { Digest = guard.DigestIn(tree) })];
    }

    public bool HoldsIn(StoredTree tree) => DigestIn(tree) == Digest;

    private static IEnumerable<Guard> For(Edit edit, StoredTree tree)
    {
        var (target, parent) = (edit.Target, edit.Target.Parent);
        if (edit is DeleteEdit or SetValueEdit)
            yield return new(GuardKind.Subtree, target);
        if (edit is DeleteEdit or InsertEdit)
            yield return target.IsInTag ? new(GuardKind.Tag, parent) : new(GuardKind.Neighbours, target);
        if (edit is InsertEdit or RenameEdit)
            yield return new(GuardKind.Scope, edit is RenameEdit ? target : parent);

        // Any name below may rest on a declaration.
        if (target.IsInTag && (edit is InsertEdit insert ? insert.Nodes[0].Data.Kind : tree.Find(target)!.Kind) == NodeKind.Namespace)
            yield return new(GuardKind.Subtree, parent);
    }

    private static ulong With(ulong digest, NodeKind kind, QName name) => Digests.Of(Digests.Of(digest, (ulong)kind), $"{name} {name.Uri}");

    private static ulong OfSubtree(StoredItem top)
    {
        ulong digest = 0;
        for (var walker = top.Walk(); walker.Read();)
            digest = Digests.Of(Digests.Of(With(Digests.Of(digest, (ulong)walker.Depth), walker.Kind, walker.Name), walker.Utf8Value), walker.Spelling);
        return digest;
    }

    /// <summary>0 if the node is gone.</summary>
    private long DigestIn(StoredTree tree) => tree.Find(Kind == GuardKind.Neighbours ? Label.Parent : Label) is { } node ? (long)DigestOf(node) | long.MinValue : 0;

    private ulong DigestOf(StoredItem node) => Kind switch
    {
        GuardKind.Format => node.Tree.Format.Digest,
        GuardKind.Name => With(0, node.Kind, node.Name),
        GuardKind.Subtree => OfSubtree(node),
        GuardKind.Tag => node.Tag().Aggregate(0UL, (digest, attribute) => With(Digests.Of(digest, attribute.Label.Bytes), attribute.Kind, attribute.Name)),
        GuardKind.Scope => node.NamespacesInScope().Aggregate(0UL, (sum, binding) => sum + Digests.Of(0, $"{binding.Key} {binding.Value}")),
        GuardKind.Neighbours => node.Tree.Around(Label).Aggregate(0UL, (digest, place) => Digests.Of(Digests.Of(digest, (ulong)place.Kind), place.Label.Bytes)),
        _ => (ulong)node.CountChildrenWith(Key!.Element, Key.FieldKind, Key.Field, Key.Value),
    };
}
