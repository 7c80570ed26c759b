using ActorXml.Core.Documents;

namespace ActorXml.Core.Editing;

/// <summary>Turns joined texts into bytes, for the log and for readers. See <see cref="UnwrittenTexts"/>.</summary>
internal static class TextJoins
{
    /// <summary>The same change with one splice for all the joins to a text, or none if the text is overwritten or deleted afterwards.</summary>
    public static List<Edit> Resolve(List<Edit> edits)
    {
        if (!edits.Exists(static edit => edit is JoinTextEdit))
            return edits;

        var resolved = new Edit?[edits.Count];
        Dictionary<Label, (JoinedText Before, JoinedText After, int Position)> joined = [];
        foreach (var (position, edit) in edits.Index())
        {
            if (edit is JoinTextEdit join)
            {
                joined[join.Target] = (joined.TryGetValue(join.Target, out var earlier) ? earlier.Before : join.Before, join.After, position);
                continue;
            }

            resolved[position] = edit;
            if (edit is SetValueEdit or DeleteEdit)
                joined.Remove(edit.Target);
        }

        foreach (var (target, (before, after, position)) in joined)
            resolved[position] = new SpliceTextEdit(target, Splice.Between(before.ToUtf8(), after.ToUtf8()), Splice.Between(before.ToSpelling(), after.ToSpelling()));
        return [.. resolved.OfType<Edit>()];
    }

    /// <summary>The same document, in which the records of all texts at or below a node are up to date.</summary>
    public static DocumentVersion WithTextsWritten(this DocumentVersion version, Label top) =>
        version.Unwritten.IsEmpty || !version.Unwritten.Within(top).Any()
            ? version
            : new EditApplier().Apply(version, version.Unwritten.Within(top).Select(unwritten => Set(unwritten.Label, unwritten.Text)));

    public static SetValueEdit Set(Label target, JoinedText text)
    {
        var merged = text.Merge();
        return new(target, merged.Value, merged.Spelling);
    }
}
