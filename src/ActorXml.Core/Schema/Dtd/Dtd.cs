using ActorXml.Core.Documents;

namespace ActorXml.Core.Schema;

/// <summary>
/// The declarations of a DTD, with parameter entities expanded and names as written. Where one thing is declared twice,
/// the first declaration holds. Only the parser adds to it.
/// </summary>
internal sealed class Dtd
{
    private readonly Dictionary<string, DtdElement> _elements = [];
    private readonly Dictionary<string, IReadOnlyList<DtdAttribute>> _attributeLists = [];
    private readonly Dictionary<(string Element, string Name), DtdAttribute> _attributes = [];
    private readonly Dictionary<string, DtdEntity> _entities = [];
    private readonly Dictionary<string, DtdNotation> _notations = [];
    private readonly List<string> _redeclared = [];

    /// <summary>The name in the DOCTYPE. Null for a DTD file on its own.</summary>
    public string? RootName { get; set; }

    /// <summary>False if a file that the DTD refers to could not be read, or a parameter entity was not declared.</summary>
    public bool IsComplete { get; set; } = true;

    public IReadOnlyDictionary<string, DtdElement> Elements => _elements;

    /// <summary>By element name, in the order of declaration.</summary>
    public IReadOnlyDictionary<string, IReadOnlyList<DtdAttribute>> AttributeLists => _attributeLists;

    /// <summary>The general entities.</summary>
    public IReadOnlyDictionary<string, DtdEntity> Entities => _entities;

    public IReadOnlyDictionary<string, DtdNotation> Notations => _notations;

    /// <summary>Elements and notations that were declared more than once, which is well-formed but not valid.</summary>
    public IReadOnlyList<string> Redeclared => _redeclared;

    /// <summary>Reads a DTD file on its own.</summary>
    public static Dtd Parse(Stream input, ParseOptions options) => DtdParser.ParseFile(input, options);

    public IReadOnlyList<DtdAttribute> AttributesOf(string element) => _attributeLists.GetValueOrDefault(element) ?? [];

    public DtdAttribute? FindAttribute(string element, string name) => _attributes.GetValueOrDefault((element, name));

    public DtdEntity? FindEntity(ReadOnlySpan<char> name) =>
        _entities.GetAlternateLookup<ReadOnlySpan<char>>().TryGetValue(name, out var entity) ? entity : null;

    public void Add(DtdElement element)
    {
        if (!_elements.TryAdd(element.Name, element))
            _redeclared.Add(element.Name);
    }

    public void Add(string element, DtdAttribute attribute)
    {
        if (!_attributes.TryAdd((element, attribute.Name), attribute))
            return;
        if (_attributeLists.GetValueOrDefault(element) is List<DtdAttribute> list)
            list.Add(attribute);
        else
            _attributeLists[element] = new List<DtdAttribute> { attribute };
    }

    public void Add(DtdEntity entity) => _entities.TryAdd(entity.Name, entity);

    public void Add(DtdNotation notation)
    {
        if (!_notations.TryAdd(notation.Name, notation))
            _redeclared.Add(notation.Name);
    }
}
