using System.Globalization;

namespace ActorXml.Analyzers;

/// <summary>
/// A mechanical repair, as edits of the source. The analyzer that understands the code works it out, and it travels
/// in the diagnostic to the one code fix provider, which only applies it.
/// </summary>
internal sealed record Fix(string Title, params TextChange[] Edits)
{
    public static TextChange Insert(int position, string text) => new(new(position, 0), text);

    public static Fix? Of(Diagnostic diagnostic) => diagnostic.Properties.TryGetValue(nameof(Title), out string? title)
        ? new(title!, [.. diagnostic.AdditionalLocations.Select((location, index) => new TextChange(location.SourceSpan, diagnostic.Properties[Key(index)]!))])
        : null;

    public Diagnostic Attach(DiagnosticDescriptor rule, Location location, object[] arguments) => Diagnostic.Create(
        rule,
        location,
        Edits.Select(edit => Location.Create(location.SourceTree!, edit.Span)),
        Edits.Select((edit, index) => new KeyValuePair<string, string?>(Key(index), edit.NewText)).ToImmutableDictionary().Add(nameof(Title), Title),
        arguments);

    private static string Key(int edit) => edit.ToString(CultureInfo.InvariantCulture);
}
