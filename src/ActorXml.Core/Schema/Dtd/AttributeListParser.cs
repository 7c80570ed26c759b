using ActorXml.Core.Documents;

namespace ActorXml.Core.Schema;

/// <summary>Reads an attribute-list declaration after its keyword, and adds its attributes to the DTD.</summary>
internal sealed class AttributeListParser(InputStack input, DtdTokens tokens)
{
    private readonly ValueBuilder _value = new(input);

    private Scanner Scanner => tokens.Scanner;

    public void Read()
    {
        tokens.RequireSpace();
        string element = tokens.ReadName("the name of an element");
        while (tokens.SkipSpace() && Scanner.Peek() != '>')
        {
            string name = tokens.ReadName("the name of an attribute or '>'");
            tokens.RequireSpace();
            var type = Scanner.Peek() == '(' ? DtdAttributeType.Enumeration : ReadType();
            if (type == DtdAttributeType.Notation)
                tokens.RequireSpace();
            var choices = type is DtdAttributeType.Enumeration or DtdAttributeType.Notation ? ReadChoices(type) : [];
            tokens.RequireSpace();
            var presence = ReadPresence();
            string? value = presence is DtdPresence.Fixed or DtdPresence.Defaulted ? ReadDefault(type) : null;
            input.Dtd.Add(element, new DtdAttribute(name, type, choices, presence, value));
        }
    }

    private DtdAttributeType ReadType() => tokens.ReadName("the type of an attribute") switch
    {
        "CDATA" => DtdAttributeType.CData,
        "ID" => DtdAttributeType.Id,
        "IDREF" => DtdAttributeType.IdRef,
        "IDREFS" => DtdAttributeType.IdRefs,
        "ENTITY" => DtdAttributeType.Entity,
        "ENTITIES" => DtdAttributeType.Entities,
        "NMTOKEN" => DtdAttributeType.NmToken,
        "NMTOKENS" => DtdAttributeType.NmTokens,
        "NOTATION" => DtdAttributeType.Notation,
        var other => throw Scanner.Error($"'{Scanner.Excerpt(other)}' is not a type of attribute", -other.Length),
    };

    private List<string> ReadChoices(DtdAttributeType type)
    {
        var choices = new List<string>();
        Scanner.Expect('(', "before the names of notations");
        do
        {
            tokens.SkipSpace();
            if (type == DtdAttributeType.Notation)
                choices.Add(tokens.ReadName("the name of a notation"));
            else
                choices.Add(Scanner.EndOfName(0) is > 0 and var length ? Scanner.Take(length).ToString() : throw Scanner.Expected("a name token"));
            tokens.SkipSpace();
        }
        while (Scanner.TrySkip('|'));

        Scanner.Expect(')', "or '|' in an enumeration");
        return choices;
    }

    private DtdPresence ReadPresence()
    {
        if (Scanner.TrySkip("#REQUIRED"))
            return DtdPresence.Required;
        if (Scanner.TrySkip("#IMPLIED"))
            return DtdPresence.Implied;
        if (!Scanner.TrySkip("#FIXED"))
            return DtdPresence.Defaulted;
        tokens.RequireSpace();
        return DtdPresence.Fixed;
    }

    private string ReadDefault(DtdAttributeType type)
    {
        if (Scanner.Peek() is not ('"' or '\''))
            throw Scanner.Expected("#REQUIRED, #IMPLIED, #FIXED or a default value in quotes");
        _value.Clear();
        Markup.ReadAttributeValue(input, Scanner.Take(1)[0], _value, TextStyle.Default, TextEncoding.Utf8);
        return type == DtdAttributeType.CData ? _value.Value.ToString() : XmlChars.CollapseSpaces(_value.Value.ToString());
    }
}
