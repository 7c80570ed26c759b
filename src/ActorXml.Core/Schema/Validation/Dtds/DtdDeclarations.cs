using ActorXml.Core.Documents;

namespace ActorXml.Core.Schema;

/// <summary>The validity constraints that XML puts on a DTD's own declarations, and on the form of attribute values.</summary>
internal static class DtdDeclarations
{
    public static IEnumerable<string> FaultsOf(Dtd dtd)
    {
        if (!dtd.IsComplete)
            yield return "a part of its DTD could not be read; nothing is fetched from the network, so put each file beside the one that names it, or allow its folder";
        foreach (string name in dtd.Redeclared)
            yield return $"the DTD declares '{name}' twice";
        foreach (var element in dtd.Elements.Values)
        {
            if (element is { Content: DtdContent.Mixed, Model: ChoiceParticle mixed } && Repeated(mixed.Items.Select(item => $"{item}")) is { } name)
                yield return $"the DTD names '{name}' twice in the mixed content of '{element.Name}'";
        }

        foreach (var entity in dtd.Entities.Values.Where(entity => entity.Notation is { } notation && !dtd.Notations.ContainsKey(notation)))
            yield return $"the DTD does not declare the notation '{entity.Notation}' of the entity '{entity.Name}'";
        foreach (var (element, attributes) in dtd.AttributeLists)
        {
            if (attributes.Count(attribute => attribute.Type == DtdAttributeType.Id) > 1 || attributes.Count(attribute => attribute.Type == DtdAttributeType.Notation) > 1)
                yield return $"the DTD gives '{element}' more than one attribute of type ID, or of type NOTATION";
            foreach (var attribute in attributes)
            {
                if (FaultOf(dtd, element, attribute) is { } fault)
                    yield return $"in the DTD, the attribute '{attribute.Name}' of '{element}' {fault}";
            }
        }
    }

    /// <summary>What a value of this attribute must be, if this normalised one is not.</summary>
    public static string? MissedForm(DtdAttribute attribute, string value) => attribute.Type switch
    {
        DtdAttributeType.CData => null,
        DtdAttributeType.Enumeration or DtdAttributeType.Notation => attribute.Choices.Contains(value) ? null : $"one of ({string.Join(" | ", attribute.Choices)})",
        DtdAttributeType.NmToken => XmlChars.IsNmToken(value) ? null : "a name token",
        DtdAttributeType.NmTokens => value.Split(' ').All(token => XmlChars.IsNmToken(token)) ? null : "a list of name tokens",
        DtdAttributeType.IdRefs or DtdAttributeType.Entities => value.Split(' ').All(token => XmlChars.IsNcName(token)) ? null : "a list of names without colons",
        _ => XmlChars.IsNcName(value) ? null : "a name without a colon",
    };

    private static string? FaultOf(Dtd dtd, string element, DtdAttribute attribute) => attribute switch
    {
        _ when Repeated(attribute.Choices) is { } choice => $"has the value '{choice}' twice",
        { Type: DtdAttributeType.Id, DefaultValue: not null } => "is an ID and so cannot have a default",
        { Type: DtdAttributeType.Notation } when attribute.Choices.FirstOrDefault(name => !dtd.Notations.ContainsKey(name)) is { } name => $"names the undeclared notation '{name}'",
        { Type: DtdAttributeType.Notation } when dtd.Elements.GetValueOrDefault(element)?.Content == DtdContent.Empty => "is a NOTATION on an EMPTY element",
        { DefaultValue: { } value } when MissedForm(attribute, value) is { } form => $"has a default that is not {form}",
        _ => null,
    };

    private static string? Repeated(IEnumerable<string> names) => names.CountBy(name => name).FirstOrDefault(name => name.Value > 1).Key;
}
