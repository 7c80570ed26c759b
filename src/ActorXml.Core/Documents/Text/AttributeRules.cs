using ActorXml.Core.Schema;

namespace ActorXml.Core.Documents;

/// <summary>A declared attribute that has a default or whose spaces collapse. Its name is as the DTD writes it, without a URI.</summary>
internal sealed record AttributeRule(QName Name, bool Collapses, bool IsId, string? Default)
{
    /// <summary>The prefix that the attribute declares, if it is a namespace declaration.</summary>
    public string? DeclaredPrefix => Name.Prefix == "xmlns" ? Name.Local : Name is { Prefix: "", Local: "xmlns" } ? "" : null;
}

/// <summary>The part of a DTD that changes what a document means. DTDs know no namespaces, so names match as written.</summary>
internal sealed class AttributeRules
{
    private readonly Dictionary<(string Prefix, string Local), ElementRules> _elements = [];

    public static AttributeRules None { get; } = new();

    public bool IsEmpty => _elements.Count == 0;

    public IReadOnlyList<QName> IdAttributes =>
        field ??= [.. _elements.Values.SelectMany(rules => rules.All).Where(rule => rule.IsId).Select(rule => rule.Name).Distinct()];

    public static AttributeRules Of(Dtd dtd)
    {
        var rules = new AttributeRules();
        foreach (var (element, attributes) in dtd.AttributeLists)
        {
            foreach (var declared in attributes.Where(a => a.Type != DtdAttributeType.CData || a.DefaultValue is not null))
            {
                rules.Add(Split(element), new AttributeRule(
                    Split(declared.Name), declared.Type != DtdAttributeType.CData, declared.Type == DtdAttributeType.Id, declared.DefaultValue));
            }
        }

        return rules;
    }

    public static AttributeRules Read(ReadOnlySpan<byte> bytes)
    {
        var rules = new AttributeRules();
        for (var reader = new ByteReader(bytes); !reader.AtEnd;)
        {
            var element = reader.Name();
            for (int count = reader.Count(); count > 0; count--)
                rules.Add(element, new AttributeRule(reader.Name(), reader.Flag(), reader.Flag(), reader.Flag() ? reader.Text() : null));
        }

        return rules;
    }

    public byte[] ToBytes()
    {
        var writer = new ByteWriter();
        foreach (var (element, rules) in _elements)
        {
            writer.Name(new QName(element.Prefix, element.Local, ""));
            writer.Number(rules.All.Count);
            foreach (var rule in rules.All)
            {
                writer.Name(rule.Name);
                writer.Flag(rule.Collapses);
                writer.Flag(rule.IsId);
                writer.Flag(rule.Default is not null);
                if (rule.Default is not null)
                    writer.Text(rule.Default);
            }
        }

        return writer.ToArray();
    }

    public ElementRules? Of(QName element) => _elements.Count == 0 ? null : _elements.GetValueOrDefault((element.Prefix, element.Local));

    private static QName Split(string name) => name.IndexOf(':') is > 0 and var colon ? new(name[..colon], name[(colon + 1)..], "") : new(name);

    private void Add(QName element, AttributeRule rule)
    {
        if (Of(element) is not { } rules)
            _elements[(element.Prefix, element.Local)] = rules = new ElementRules();
        rules.Add(rule);
    }
}

/// <summary>The rules for one element's attributes.</summary>
internal sealed class ElementRules
{
    private readonly Dictionary<(string Prefix, string Local), AttributeRule> _byName = [];

    public IReadOnlyCollection<AttributeRule> All => _byName.Values;

    public List<AttributeRule> Defaults { get; } = [];

    public AttributeRule? Of(QName attribute) => _byName.GetValueOrDefault((attribute.Prefix, attribute.Local));

    public void Add(AttributeRule rule)
    {
        if (_byName.TryAdd((rule.Name.Prefix, rule.Name.Local), rule) && rule.Default is not null)
            Defaults.Add(rule);
    }
}
