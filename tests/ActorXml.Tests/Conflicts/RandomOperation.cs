using System.Xml.Linq;
using System.Xml.XPath;

namespace ActorXml.Tests.Conflicts;

/// <summary>An operation that System.Xml runs, so that the detector is held to an engine that shares nothing with it.</summary>
/// <param name="Kind">What it does.</param>
/// <param name="Selector">The nodes that it works on; for an insert, the parents.</param>
/// <param name="Child">For an insert, the last step.</param>
/// <param name="Seed">Decides the new content.</param>
internal sealed record RandomOperation(OperationKind Kind, string Selector, string Child, int Seed)
{
    private static readonly string[] OtherAxes = ["parent", "ancestor", "ancestor-or-self", "following-sibling", "preceding-sibling", "following", "preceding", "descendant"];

    public string Path => Kind == OperationKind.Insert ? $"{Selector}/{Child}" : Selector;

    /// <summary>Starts from the path of an element of the sample, and varies it: in every way, or mostly by keys, which then meet more often.</summary>
    public static RandomOperation Next(Random random, XElement sample, bool favoursKeys)
    {
        var all = sample.DescendantsAndSelf().ToArray();
        var (kind, target) = ((OperationKind)random.Next(4), Pick(all));
        string child = random.Next(8) switch { 0 => "text()", 1 when target.HasAttributes => $"@{Pick([.. target.Attributes()]).Name}", _ => null };
        if (kind == OperationKind.Insert && child is null)
            (child, target) = ($"{target.Name}", target.Parent ?? target);

        string path = "";
        foreach (var step in target.AncestorsAndSelf().Reverse())
        {
            if (step != target && random.Next(8) == 0)
                path = path.TrimEnd('/') + "/";
            else if (step.Parent is not null && random.Next(12) == 0)
                path += $"/*[{step.ElementsBeforeSelf().Count() + 1}]/self::{step.Name}";
            else
                path += $"/{Test(step)}{Predicate(step)}{(random.Next(6) == 0 ? Predicate(step) : "")}";
        }

        if (random.Next(7) == 0)
            path += $"/{Pick(OtherAxes)}::{Test(Pick(all))}{Pick(["", "[1]", $"/{Test(target)}"])}";
        if (kind != OperationKind.Insert && child is not null)
            path += $"/{child}{Pick(["", "", "[1]"])}";
        if (kind == OperationKind.Read)
            path = Pick([path, path, path, path, $"count({path})", $"({path})[last()]", $"{path}/node()[2]", $"{path} | //{Pick(all).Name}"]);
        return new(kind, path, child, random.Next());

        T Pick<T>(T[] items) => items[random.Next(items.Length)];

        string Test(XElement element) => random.Next(10) == 0 ? "*" : $"{element.Name}";

        string Field(XElement element)
        {
            string[] fields = [.. element.Attributes().Select(attribute => $"@{attribute.Name}"), .. element.Elements().Select(inner => $"{inner.Name}").Distinct(), "."];
            return random.Next(favoursKeys ? 8 : 2) > 0 ? fields[0] : Pick(fields);
        }

        string Predicate(XElement element) => (Field(element), RandomDocuments.Value(random), random.Next(element.Parent is null ? 200 : favoursKeys && element.HasElements ? 12 : 36)) switch
        {
            (var field, var value, < 10) => $"[{field}='{value}']",
            (var field, var value, 10) => $"[{field}{Pick(["=", ">", "!="])}{value}]",
            (var field, var value, 11) => $"[{field}='{value}' {Pick(["and", "or"])} {Pick([Field(element), "position()=1", $"{Field(element)}='1'"])}]",
            (_, var value, 12 or 13) => $"[{Pick([value, "last()", "position()>1"])}]",
            (var field, var value, 14) => $"[{Pick([field, $"not({field})", $"count({field})", $"contains({field}, '{value}')", "string-length()>2"])}]",
            (var field, var value, 15) => $"[{Pick([$"../*/{field}", $"//{Pick(all).Name}", $"*/{field}", "text()"])}='{value}']",
            _ => "",
        };
    }

    /// <summary>Attributes are sorted, and adjacent texts joined.</summary>
    public static XElement Normal(XElement element) => new(
        element.Name,
        element.Attributes().OrderBy(attribute => attribute.Name.LocalName, StringComparer.Ordinal),
        element.Nodes().Select(node => node is XElement inner ? Normal(inner) : (object)((XText)node).Value));

    public override string ToString() => $"{Kind}:{Path}";

    public string Read(XDocument document) => document.XPathEvaluate(Selector) is var result && result is IEnumerable<object> nodes ? string.Join('|', nodes) : $"{result}";

    /// <summary>Gives the changed document, or the same one if nothing is selected or the result would be invalid.</summary>
    public XDocument Update(XDocument original, RandomDocuments documents)
    {
        var document = new XDocument(original);
        var selected = ((IEnumerable<object>)document.XPathEvaluate(Selector)).Cast<XObject>().ToList();
        var changed = selected.Select(node => Kind == OperationKind.Insert ? node as XElement : node.Parent).OfType<XElement>().ToList();
        foreach (var node in selected)
        {
            if (!Change(node, documents))
                return original;
        }

        return selected.Count > 0 && document.Root is { } root && changed.TrueForAll(parent => parent.Document is null || documents.IsValid(parent)) ? new(Normal(root)) : original;
    }

    private bool Change(XObject node, RandomDocuments documents)
    {
        var random = new Random(Seed);
        switch (Kind, node)
        {
            case (OperationKind.Delete, XAttribute attribute):
                attribute.Remove();
                return true;
            case (OperationKind.Delete, XNode child):
                child.Remove();
                return true;
            case (OperationKind.Replace, XAttribute attribute):
                attribute.Value = RandomDocuments.Value(random);
                return true;
            case (OperationKind.Replace, XText text):
                text.Value = RandomDocuments.Value(random);
                return true;
            case (OperationKind.Replace, XElement element):
                var fresh = documents.Element(element.Name.LocalName, random, depth: 2);
                element.ReplaceAll(fresh.Attributes(), fresh.Nodes());
                return true;
            case (OperationKind.Insert, XElement parent) when Child[0] == '@':
                bool isNew = parent.Attribute(Child[1..]) is null;
                parent.SetAttributeValue(Child[1..], RandomDocuments.Value(random));
                return isNew;
            case (OperationKind.Insert, XElement parent):
                return Insert(parent, Child == "text()" ? new XText(RandomDocuments.Value(random)) : documents.Element(Child, random, depth: 2), documents);
            default:
                return false;
        }
    }

    /// <summary>At the last place where it is valid.</summary>
    private static bool Insert(XElement parent, XNode child, RandomDocuments documents)
    {
        foreach (var next in parent.Nodes().Append(null).Reverse())
        {
            if (next is null)
                parent.Add(child);
            else
                next.AddBeforeSelf(child);
            if (documents.IsValid(parent))
                return true;
            child.Remove();
        }

        return false;
    }
}
