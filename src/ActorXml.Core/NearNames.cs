namespace ActorXml.Core;

internal static class NearNames
{
    /// <summary>The known names, likeliest first: those that contain the sought one or are part of it, then by edit distance.</summary>
    public static IEnumerable<string> Of(string sought, IEnumerable<string> known) => known
        .OrderBy(name => !name.Contains(sought, StringComparison.OrdinalIgnoreCase) && !sought.Contains(name, StringComparison.OrdinalIgnoreCase))
        .ThenBy(name => Distance(sought.ToUpperInvariant(), name.ToUpperInvariant()))
        .ThenBy(name => name, StringComparer.Ordinal);

    private static int Distance(string from, string to)
    {
        int[] row = [.. Enumerable.Range(0, to.Length + 1)];
        foreach (char letter in from)
        {
            int diagonal = row[0]++;
            for (int i = 1; i <= to.Length; i++)
                (row[i], diagonal) = (Math.Min(Math.Min(row[i], row[i - 1]) + 1, diagonal + (letter == to[i - 1] ? 0 : 1)), row[i]);
        }

        return row[^1];
    }
}
