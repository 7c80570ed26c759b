using ActorXml.Core.Documents;

namespace ActorXml.Core.Schema;

/// <summary>Turns a DTD's declarations into shapes.</summary>
internal sealed class DtdShapes
{
    private const int Many = 2;

    private readonly Dtd _dtd;
    private readonly Dictionary<string, Shape> _elements;
    private readonly Dictionary<(string Name, bool IsId), Shape> _attributes = [];
    private readonly bool _declaresIds;

    private DtdShapes(Dtd dtd)
    {
        _dtd = dtd;
        _elements = dtd.Elements.Values.ToDictionary(element => element.Name, element => new Shape(NodeKind.Element, element.Name) { IsAny = element.Content == DtdContent.Any });
        _declaresIds = dtd.AttributeLists.Values.Any(list => list.Any(attribute => attribute.Type == DtdAttributeType.Id));
        foreach (var (name, shape) in _elements)
        {
            shape.Children.AddRange(dtd.AttributesOf(name).Where(attribute => !IsNamespace(attribute)).Select(AttributeOf));
            if (dtd.Elements[name].Model is { } model)
                shape.Children.AddRange(ChildrenOf(model));
            else if (shape.IsAny)
                shape.Children.AddRange(_elements.Values.Select(ShapeChild.Unconstrained));
        }
    }

    /// <summary>The document's shape. With no roots given, each element that no other one names may be the root.</summary>
    public static Shape DocumentOf(Dtd dtd, string[] roots)
    {
        var shapes = new DtdShapes(dtd);
        var document = new Shape(NodeKind.Document, "");
        document.Children.AddRange(shapes.Roots(roots).Select(shape => new ShapeChild(shape, IsSingle: true, Group: 0, IsRemovable: false)));
        return document;
    }

    public static bool IsNamespace(DtdAttribute attribute) => attribute.Name == "xmlns" || attribute.Name.StartsWith("xmlns:", StringComparison.Ordinal);

    private static IEnumerable<Particle> PartsOf(Particle model) =>
        model is SequenceParticle { Occurs: Occurrence.Once } sequence ? sequence.Items.SelectMany(PartsOf) : [model];

    /// <summary>Each name in order, with how often it can occur: once, or <see cref="Many"/>.</summary>
    private static OrderedDictionary<string, int> MostOf(Particle particle)
    {
        var most = new OrderedDictionary<string, int>();
        if (particle is NameParticle name)
            most[name.Name] = 1;
        foreach (var (inner, count) in ((particle as SequenceParticle)?.Items ?? (particle as ChoiceParticle)?.Items ?? []).SelectMany(MostOf))
            most[inner] = particle is ChoiceParticle ? Math.Max(most.GetValueOrDefault(inner), count) : Math.Min(most.GetValueOrDefault(inner) + count, Many);
        for (int i = 0; i < most.Count && particle.Occurs is Occurrence.ZeroOrMore or Occurrence.OneOrMore; i++)
            most.SetAt(i, Many);
        return most;
    }

    private static bool AllowsRemoval(Particle part) =>
        part is NameParticle { Occurs: Occurrence.Optional or Occurrence.ZeroOrMore }
        || (part is ChoiceParticle { Occurs: Occurrence.ZeroOrMore } choice && choice.Items.All(item => item is NameParticle));

    /// <summary>Each part of the outermost sequence is a group. Parts that share a name are one group, with all that lie between them.</summary>
    private IEnumerable<ShapeChild> ChildrenOf(Particle model)
    {
        var parts = PartsOf(model).ToList();
        var names = parts.ConvertAll(part => MostOf(part).Keys);
        var lastPart = new Dictionary<string, int>();
        for (int part = 0; part < parts.Count; part++)
        {
            foreach (string name in names[part])
                lastPart[name] = part;
        }

        var most = MostOf(model);
        for (int first = 0, last; first < parts.Count; first = last + 1)
        {
            last = first;
            for (int part = first; part <= last; part++)
                last = names[part].Select(name => lastPart[name]).Append(last).Max();

            // An element without a declaration is in no valid document.
            foreach (string name in names[first..(last + 1)].SelectMany(part => part).Distinct().Where(_elements.ContainsKey))
                yield return new(_elements[name], most[name] < Many, first, first == last && AllowsRemoval(parts[first]));
        }
    }

    private ShapeChild AttributeOf(DtdAttribute attribute)
    {
        bool isId = attribute.Name == "xml:id" || (_declaresIds ? attribute.Type == DtdAttributeType.Id : attribute.Name == "id");
        if (!_attributes.TryGetValue((attribute.Name, isId), out var shape))
            _attributes[(attribute.Name, isId)] = shape = new(NodeKind.Attribute, attribute.Name) { IsId = isId };
        return ShapeChild.OfAttribute(shape);
    }

    private List<Shape> Roots(string[] given)
    {
        if (_elements.Count == 0)
            throw new ActorXmlException("The DTD declares no element.");
        if (given.Length > 0)
            return [.. given.Select(root => _elements.GetValueOrDefault(root) ?? throw new ActorXmlException($"The DTD declares no element '{root}'. The nearest names are {PathAnalyser.Nearest(root, _dtd.Elements.Keys)}."))];

        // Elements that name each other in a circle have no outermost one, so each of them may be the root.
        var named = _elements.Values.Where(parent => !parent.IsAny).SelectMany(parent => parent.Children.Select(child => child.Shape).Where(child => child != parent)).ToHashSet();
        var reached = _elements.Values.Where(shape => !named.Contains(shape)).SelectMany(shape => shape.NamedBelow).ToHashSet();
        return [.. _elements.Values.Where(shape => !named.Contains(shape) || (!reached.Contains(shape) && shape.IsRecursive))];
    }
}
