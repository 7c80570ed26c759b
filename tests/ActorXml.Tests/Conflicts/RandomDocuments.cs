using System.Text.RegularExpressions;
using System.Xml.Linq;
using ActorXml.Core.Schema;

namespace ActorXml.Tests.Conflicts;

/// <summary>Makes documents for one DTD, and checks their content models with regular expressions. Values are few, so that predicates hit.</summary>
internal sealed class RandomDocuments(string dtdText)
{
    private const int MaxDepth = 4;

    private readonly Dtd _dtd = Dtd.Parse(TestStore.Bytes(dtdText), new("test.dtd", XmlLimits.Default));
    private readonly Dictionary<string, Regex> _models = [];

    public string Root => _dtd.Elements.Keys.First();

    public static string Value(Random random) => $"{random.Next(1, 4)}";

    /// <summary>Only optional parts refer backwards, so a finite document exists.</summary>
    public static string NewDtd(Random random)
    {
        const string Names = "rabcde";
        return string.Concat(Names.Select((name, index) => $"<!ELEMENT {name} {Content(index)}><!ATTLIST {name} k CDATA #IMPLIED v CDATA #IMPLIED>"));

        string Content(int index) => index >= Names.Length - 2 ? "(#PCDATA)" : random.Next(index == 0 ? 2 : 0, 8) switch
        {
            0 => $"(#PCDATA | {Names[random.Next(1, 4)]} | {Names[random.Next(4, 6)]})*",
            1 when random.Next(3) == 0 => "ANY",
            _ => $"({string.Join(", ", Enumerable.Range(0, random.Next(2, 4)).Select(_ => Part(index)))})",
        };

        string Part(int index) => random.Next(8) switch
        {
            0 => $"{Names[random.Next(1, Names.Length)]}*",
            1 or 2 => $"({Later(index)}{Repeat()} {"|,"[random.Next(2)]} {Later(index)}){Repeat()}",
            _ => $"{Later(index)}{Repeat()}",
        };

        char Later(int index) => Names[random.Next(index + 1, Names.Length)];

        string Repeat() => random.GetItems(["", "?", "*", "*", "+"], 1)[0];
    }

    public XElement Element(string name, Random random, int depth = 0)
    {
        var declared = _dtd.Elements[name];
        var element = new XElement(name, _dtd.AttributesOf(name).Where(attribute => attribute.Presence == DtdPresence.Required || random.Next(4) > 0).Select(attribute => new XAttribute(attribute.Name, Value(random))));
        if (declared.Content == DtdContent.Children)
        {
            element.Add(Names(declared.Model, random, depth).Select(child => Element(child, random, depth + 1)));
            return element;
        }

        string[] allowed = declared.Content == DtdContent.Any ? [.. _dtd.Elements.Keys] : [.. ((ChoiceParticle)declared.Model).Items.Select(item => ((NameParticle)item).Name)];
        element.Add(Value(random));
        for (int count = allowed.Length == 0 || depth >= MaxDepth ? 0 : random.Next(3); count > 0; count--)
            element.Add(Element(allowed[random.Next(allowed.Length)], random, depth + 1), random.Next(2) == 0 ? Value(random) : null);
        return element;
    }

    /// <summary>Whether its own children and attributes are as the DTD says. IDs are not checked.</summary>
    public bool IsValid(XElement element)
    {
        var declared = _dtd.Elements[element.Name.LocalName];
        if (!_models.TryGetValue(declared.Name, out var model))
            _models[declared.Name] = model = new(declared.Model is null ? "" : $"^{Pattern(declared.Model)}$");
        return model.IsMatch(string.Concat(element.Elements().Select(child => $"{child.Name};")))
            && (declared.Content != DtdContent.Children || !element.Nodes().OfType<XText>().Any())
            && element.Attributes().All(attribute => _dtd.FindAttribute(declared.Name, attribute.Name.LocalName) is not null)
            && _dtd.AttributesOf(declared.Name).All(attribute => attribute.Presence != DtdPresence.Required || element.Attribute(attribute.Name) is not null);
    }

    private static string Pattern(Particle particle) => "(?:" + particle switch
    {
        NameParticle name => $"{name.Name};",
        SequenceParticle sequence => string.Concat(sequence.Items.Select(Pattern)),
        _ => string.Join('|', ((ChoiceParticle)particle).Items.Select(Pattern)),
    } + ")" + particle.Occurs switch { Occurrence.Optional => "?", Occurrence.ZeroOrMore => "*", Occurrence.OneOrMore => "+", _ => "" };

    private static IEnumerable<string> Names(Particle particle, Random random, int depth)
    {
        int least = particle.Occurs is Occurrence.Once or Occurrence.OneOrMore ? 1 : 0, most = particle.Occurs is Occurrence.Once or Occurrence.Optional ? 1 : 2;
        return Enumerable.Range(0, depth >= MaxDepth - 1 ? least : Math.Min(most, random.Next(least, 4))).SelectMany(_ => particle switch
        {
            NameParticle name => [name.Name],
            SequenceParticle sequence => sequence.Items.SelectMany(item => Names(item, random, depth)),
            _ => Names(random.GetItems([.. ((ChoiceParticle)particle).Items], 1)[0], random, depth),
        });
    }
}
