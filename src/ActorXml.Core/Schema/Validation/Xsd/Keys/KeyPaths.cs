using System.Xml.Linq;
using System.Xml.Schema;
using ActorXml.Core.Accesses;
using ActorXml.Core.Documents;

namespace ActorXml.Core.Schema;

/// <summary>Reads the selector or a field of an identity constraint. The schema has been compiled, so the text is sure to be well formed.</summary>
internal static class KeyPaths
{
    /// <summary>The steps of each alternative. Null if a prefix cannot be resolved.</summary>
    public static List<PatternStep[]>? Parse(XmlSchemaXPath path)
    {
        var alternatives = new List<PatternStep[]>();
        foreach (string alternative in string.Concat(path.XPath!.Where(letter => !char.IsWhiteSpace(letter))).Split('|'))
        {
            bool isDeep = alternative.StartsWith(".//", StringComparison.Ordinal);
            var steps = new List<PatternStep>();
            foreach (string step in alternative.Split('/').Where(step => step is not ("." or "")))
            {
                if (TestOf(step, path) is not { } test)
                    return null;
                steps.Add(new(test, IsDeep: isDeep && steps.Count == 0));
            }

            // ".//." is every element, which no step down says.
            if (isDeep && steps.Count == 0)
                return null;
            alternatives.Add([.. steps]);
        }

        return alternatives;
    }

    private static NodeTest? TestOf(string step, XmlSchemaXPath path)
    {
        var kind = step.StartsWith('@') || step.StartsWith("attribute::", StringComparison.Ordinal) ? NodeKind.Attribute : NodeKind.Element;
        return step.Split("::")[^1].TrimStart('@').Split(':') switch
        {
            ["*"] => new(kind),
            [var local] => new(kind, "", local),
            [var prefix, var local] when UriOf(prefix, path) is { } uri => new(kind, uri, local == "*" ? null : local),
            _ => null,
        };
    }

    private static string? UriOf(string prefix, XmlSchemaObject? part)
    {
        for (; part is not null; part = part.Parent)
        {
            if (Array.Find(part.Namespaces.ToArray(), declared => declared.Name == prefix) is { } binding)
                return binding.Namespace;
        }

        return prefix == "xml" ? XNamespace.Xml.NamespaceName : null;
    }
}
