using System.ComponentModel;
using System.Globalization;
using System.Runtime.CompilerServices;

namespace ActorXml;

/// <summary>
/// An XPath, an XQuery or an update, with its variables and prefixes. Write it as a string, or as an interpolated string,
/// whose holes are bound as values and never spliced into the text.
/// </summary>
[InterpolatedStringHandler]
public struct XmlExpression
{
    /// <summary>The languages, as <c>StringSyntax</c> attributes name them for editors and for the analyzers.</summary>
    internal const string XPath = "XPath", XQuery = "XQuery";

    private static readonly string[] HoleNames = [.. Enumerable.Range(0, 8).Select(hole => $"__{hole}")];

    private string? _text;
    private KeyValuePair<string, object?>[]? _variables;

    /// <summary>An expression from its text.</summary>
    public XmlExpression(string text) => _text = text ?? throw new ArgumentNullException(nameof(text));

    /// <summary>Called by the compiler for an interpolated string.</summary>
    [EditorBrowsable(EditorBrowsableState.Never)]
    public XmlExpression(int literalLength, int formattedCount) => (_, _variables) = (literalLength, new KeyValuePair<string, object?>[formattedCount]);

    internal XmlExpression(string text, int holes, bool prefersXPath, KeyValuePair<string, object?>[] variables, IReadOnlyDictionary<string, string>? namespaces) =>
        (_text, Holes, PrefersXPath, _variables, Namespaces) = (text, holes, prefersXPath, variables, namespaces);

    internal readonly string Text => _text ?? "";

    internal readonly KeyValuePair<string, object?>[] Variables => _variables ?? [];

    internal IReadOnlyDictionary<string, string>? Namespaces { get; private set; }

    internal bool PrefersXPath { get; private set; }

    internal int Holes { get; private set; }

    /// <summary>An expression from its text.</summary>
    public static implicit operator XmlExpression(string text) => new(text);

    /// <summary>Gives an interpolated string this type, so that <see cref="WithVariable"/> or <see cref="WithNamespace"/> can follow.</summary>
    public static XmlExpression Of(XmlExpression expression) => expression;

    /// <summary>The same expression with <c>$name</c> bound: to a string, number, Boolean, date, node, or a sequence of those.</summary>
    public readonly XmlExpression WithVariable(string name, object? value) =>
        this with { _variables = [.. Variables.Where(variable => variable.Key != name), new(name, value)] };

    /// <summary>The same expression with a prefix bound. Prefixes that the document's root element declares need no binding.</summary>
    public readonly XmlExpression WithNamespace(string prefix, string uri) =>
        this with { Namespaces = new Dictionary<string, string>(Namespaces ?? new Dictionary<string, string>()) { [prefix] = uri } };

    /// <summary>For text that a person typed: a query reads it as XPath 1.0 if it is valid XPath 1.0, and otherwise as XQuery.</summary>
    public readonly XmlExpression WithXPathFirst() => this with { PrefersXPath = true };

    /// <summary>Called by the compiler for the text between holes.</summary>
    [EditorBrowsable(EditorBrowsableState.Never)]
    public void AppendLiteral(string text) => _text += text;

    /// <summary>Called by the compiler for a hole.</summary>
    [EditorBrowsable(EditorBrowsableState.Never)]
    public void AppendFormatted<T>(T value)
    {
        string name = HoleName(Holes);
        _variables![Holes++] = new(name, value);
        _text = string.Concat(_text, "$", name, " ");
    }

    /// <summary>Called by the compiler for a hole with a format, which is bound as that string in the invariant culture.</summary>
    [EditorBrowsable(EditorBrowsableState.Never)]
    public void AppendFormatted<T>(T value, string format)
        where T : IFormattable => AppendFormatted(value.ToString(format, CultureInfo.InvariantCulture));

    /// <summary>The text, with a variable in place of each hole.</summary>
    public override readonly string ToString() => Text;

    /// <summary>Binds text that a person typed. It is untyped, like a node's value, so it can be compared with a number too.</summary>
    internal readonly XmlExpression WithUntyped(string name, string text) => WithVariable(name.TrimStart('$'), new Core.Query.UntypedValue(text));

    internal static string HoleName(int hole) => hole < HoleNames.Length ? HoleNames[hole] : $"__{hole}";
}
