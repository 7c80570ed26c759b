namespace ActorXml.Core.Comparing;

/// <summary>A child with the white space that goes with it, or without a node, an empty line.</summary>
/// <param name="Node">The child.</param>
/// <param name="Lead">The line end and the indentation before it.</param>
internal sealed record Line(TreeNode? Node, string Lead)
{
    /// <summary>The spaces between it and the end of its line.</summary>
    public string Trail { get; set; } = "";
}

/// <summary>A child list that has only white space between its nodes, as the lines that a person sees.</summary>
internal sealed class Lines
{
    /// <param name="parent">Null gives none.</param>
    public Lines(TreeNode? parent)
    {
        var previous = StartTag;
        string space = "";
        foreach (var child in parent?.Children ?? [])
        {
            if (child.IsText)
            {
                space += MarkedText.Of(child);
                continue;
            }

            previous = new(child, Cut(space, previous));
            Items.Add(previous);
            space = "";
        }

        BeforeEndTag = Cut(space, previous);
    }

    /// <summary>It only has a trail.</summary>
    public Line StartTag { get; } = new(null, "");

    public List<Line> Items { get; } = [];

    public string BeforeEndTag { get; }

    public static bool Suit(TreeNode parent) => Array.TrueForAll(parent.Children, child => !child.IsText || MarkedText.IsAllSpace(MarkedText.Of(child)));

    /// <summary>Gives the line before its trail and adds the empty lines. What is left leads to the next node.</summary>
    private string Cut(string space, Line previous)
    {
        int? lineStart = null;
        for (int at = 0; at < space.Length;)
        {
            var unit = MarkedText.FirstUnit(space.AsSpan(at));
            if (MarkedText.IsLineEnd(unit))
            {
                if (lineStart is { } start)
                    Items.Add(new(null, space[start..at]));
                else
                    previous.Trail = space[..at];
                lineStart = at;
            }

            at += unit.Length;
        }

        return space[(lineStart ?? 0)..];
    }
}
