namespace ActorXml.Core.Transactions;

internal static class DocumentNames
{
    public const int MaxLength = 1024;

    private const int MaxSuggestions = 5;

    public static void Check(string name)
    {
        ArgumentNullException.ThrowIfNull(name);
        if (string.IsNullOrWhiteSpace(name) || name.Length > MaxLength || name.Any(char.IsControl) || name.EnumerateRunes().Contains(System.Text.Rune.ReplacementChar))
            throw new ActorXmlException($"A document's name must have 1 to {MaxLength} characters, not be blank, and hold no control characters or broken surrogates.");
    }

    public static DocumentExistsException Taken(string name) => new(name, $"A document named '{name}' exists already. Replace it (ImportOptions.Replace, or --replace), or choose another name.");

    public static DocumentNotFoundException Unknown(string name, IEnumerable<string> known)
    {
        string sought = name[..Math.Min(name.Length, MaxLength)];
        var near = NearNames.Of(sought, known).Take(MaxSuggestions).Select(other => $"'{other}'").ToList();
        return new(sought, $"There is no document named '{sought}'. " + (near.Count == 0 ? "The store is empty." : $"The nearest {(near.Count == 1 ? "name is" : "names are")} {string.Join(", ", near)}."));
    }
}
