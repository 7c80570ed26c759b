using System.Text.RegularExpressions;
using ActorXml.Lab.Scripts;

namespace ActorXml.Lab.Checking;

/// <summary>Tells from a script's text whether the model can follow it. Where in doubt it says no, and the replay judges alone.</summary>
internal static partial class ModelScope
{
    public static bool Covers(Scenario scenario, IReadOnlyList<ScriptStep> steps)
    {
        if (scenario.Schemas.Count > 0 || scenario.Authors.Count > 0)
            return false;
        var notation = new Notation(scenario.Namespaces);
        var documents = scenario.Documents.Select(document => document.Xml).Concat(steps.Where(step => step.Verb.Name == "import").Select(step => step.Arguments[1]!));
        return documents.All(xml => CoversDtd(xml, scenario, steps)) && steps.All(step => Covers(step, notation));
    }

    private static bool Covers(ScriptStep step, Notation notation) => step.Verb.Name switch
    {
        "query" or "patch" => false,
        "update" when UpdateStatement.Parse(step.Arguments[0]!, notation) is null => false,
        _ => !Notation.ComputesIds(step.Text) && !ReadsPrefixes().IsMatch(step.Text),
    };

    /// <summary>The model knows no types of attributes. It gives defaults only to names without a namespace, and never takes one back.</summary>
    private static bool CoversDtd(string xml, Scenario scenario, IReadOnlyList<ScriptStep> steps)
    {
        if (!xml.Contains("<!DOCTYPE", StringComparison.Ordinal))
            return true;
        var lists = UntypedAttributeList().Matches(xml);
        if (lists.Count < xml.AsSpan().Count("<!ATTLIST"))
            return false;
        bool hasNamespaces = scenario.Namespaces.Count > 0 || xml.Contains("xmlns", StringComparison.Ordinal);
        return !lists.Any(list => list.Groups["default"].Success) || !(hasNamespaces || steps.Any(step => UpsetsDefaults().IsMatch(step.Text)));
    }

    /// <summary>An XDocument keeps no prefixes.</summary>
    [GeneratedRegex(@"(?<![\w-])name\s*\(|namespace::(?!xml\b)")]
    private static partial Regex ReadsPrefixes();

    [GeneratedRegex(@"\b(rename|move|xmlns)\b")]
    private static partial Regex UpsetsDefaults();

    [GeneratedRegex("""<!ATTLIST\s+[\w.-]+(\s+[\w.-]+\s+CDATA\s+(\#IMPLIED|\#REQUIRED|(\#FIXED\s+)?(?<default>"[^"]*"|'[^']*')))*\s*>""")]
    private static partial Regex UntypedAttributeList();
}
