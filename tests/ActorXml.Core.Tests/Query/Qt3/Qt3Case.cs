using System.Text.Json;
using System.Text.Json.Serialization;

namespace ActorXml.Core.Tests.Query.Qt3;

/// <summary>A case of the W3C's QT3 suite, as one line of its JSON form. The context is a file, or null for no context item.</summary>
internal sealed record Qt3Case(string Set, string Name, string Query, string Context, Dictionary<string, string> Namespaces, Qt3Assertion Result)
{
    public static IEnumerable<Qt3Case> All() => File.ReadLines(PathOf("cases.jsonl")).Select(line => JsonSerializer.Deserialize<Qt3Case>(line, JsonSerializerOptions.Web));

    public static string PathOf(string file) => OutsideData.PathOf($"data/qt3/{file}");
}

internal sealed record Qt3Assertion(
    string Kind,
    string Value,
    Qt3Assertion[] Of,
    [property: JsonPropertyName("normalize-space")] bool NormalizesSpace,
    [property: JsonPropertyName("ignore-prefixes")] bool IgnoresPrefixes)
{
    public override string ToString() => Of is null ? $"{Kind} {Value}" : $"{Kind}({string.Join(", ", Of.AsEnumerable())})";
}
