// Deleting the elements of an indented list one by one makes one text grow by a line each time. To write it anew each time would
// cost the square of the list. So a transaction's own view keeps a long merged text here, in pieces, and its record stays
// as it was until the text is read or the transaction commits.
//
// Invariant: an unwritten text is never the only child of its element.
// Reason: that element is then filed without its value, so the value index is exact all the same.

using System.Collections.Immutable;

namespace ActorXml.Core.Documents;

/// <summary>The text nodes of a private version whose records are out of date. A committed version has none.</summary>
internal readonly struct UnwrittenTexts
{
    private static readonly ImmutableSortedSet<Entry> None = ImmutableSortedSet<Entry>.Empty.WithComparer(Comparer<Entry>.Create((one, other) => one.Label.CompareTo(other.Label)));

    // Null if there are none.
    private readonly ImmutableSortedSet<Entry>? _entries;

    private UnwrittenTexts(ImmutableSortedSet<Entry> entries) => _entries = entries.IsEmpty ? null : entries;

    public bool IsEmpty => _entries is null;

    public JoinedText? this[Label text] => _entries?.TryGetValue(new(text, null!), out var found) == true ? found.Text : null;

    /// <summary>Those at or below a node.</summary>
    public IEnumerable<Entry> Within(Label top) => _entries is null ? [] : From(_entries, top).TakeWhile(entry => top.Contains(entry.Label));

    public UnwrittenTexts With(Label label, JoinedText text) => new((Without(label)._entries ?? None).Add(new(label, text)));

    /// <summary>Drops those at or below a node.</summary>
    public UnwrittenTexts Without(Label top) => _entries is null ? this : new(_entries.Except(Within(top)));

    private static IEnumerable<Entry> From(ImmutableSortedSet<Entry> entries, Label low)
    {
        int found = entries.IndexOf(new(low, null!));
        for (int index = found < 0 ? ~found : found; index < entries.Count; index++)
            yield return entries[index];
    }

    public readonly record struct Entry(Label Label, JoinedText Text);
}
