using ActorXml.Core.Accesses;
using ActorXml.Core.Documents;

namespace ActorXml.Core.Protocols;

/// <summary>Two changes that are each fine alone can leave text beside text, which the data model does not allow.</summary>
internal static class TextSeams
{
    /// <summary>Two adjacent text nodes at one of the places where a node came or went, or null.</summary>
    public static (StoredItem Left, StoredItem Right)? Find(DocumentVersion version, IEnumerable<Label> places)
    {
        var tree = new StoredTree(version);
        foreach (var label in places.Where(label => !label.IsInTag))
        {
            var left = tree.Follow(label, Edge.Previous);
            var right = tree.Follow(label, Edge.Next);
            var middle = tree.Find(label) is { Kind: not NodeKind.Trivia } present ? present : null;
            if (left is { Kind: NodeKind.Text } && (middle ?? right) is { Kind: NodeKind.Text } afterLeft)
                return (left, afterLeft);
            if (middle is { Kind: NodeKind.Text } && right is { Kind: NodeKind.Text })
                return (middle, right);
        }

        return null;
    }
}
