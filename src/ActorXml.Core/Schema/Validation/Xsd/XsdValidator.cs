using System.Xml.Schema;
using ActorXml.Core.Accesses;
using ActorXml.Core.Documents;

namespace ActorXml.Core.Schema;

/// <summary>System.Xml judges subtrees, attributes and values. The order of children is checked here, since it can only start at the first.</summary>
internal sealed class XsdValidator(XsdGrammar grammar, CheckedView view) : Validator
{
    private static readonly long[] TypeKeys = [NameKey.Of(XsdTypes.XsiType), NameKey.Of(XsdTypes.XsiNil)];

    private readonly XsdTypes _types = new(grammar, view);

    // System.Xml judges the constraints of what it is fed, unless the index will.
    private bool _checksConstraints = !grammar.Keys.Unindexed.IsEmpty || grammar.Keys.Indexed.Count > 0;
    private List<KeyFamily> _touchedKeys = [];

    public override IEnumerable<Label> Widen(ChangeSet changes)
    {
        // Prefixes count too, as xsi:type and other values may be qualified names.
        var rewritten = changes.Writes.Where(write => write.Kind == AccessKind.Rewrite || (write is { Kind: AccessKind.WriteNamed, Axis: Axis.Attribute } && TypeKeys.Contains(write.Key)));
        List<Label> retyped =
        [
            .. rewritten.Select(write => write.Label).Distinct().Where(label => view.Find(label) is not null),
            .. changes.Nodes.Where(node => node.Attributes.Exists(attribute => attribute.Name.Uri == XmlSchema.InstanceNamespace)).Select(node => node.Place.Label),
        ];

        // Where types depend on position, a new child can change those of its siblings.
        retyped.AddRange(changes.Nodes.Where(node => node.Elements.Count > 0).Select(node => ShiftingScope(node.Place)).OfType<Label>());
        bool Touches(WatchedNames names) => !names.IsEmpty && (retyped.Count > 0 || names.AreTouchedBy(changes, HasValue));
        if (Touches(grammar.IdElements))
            return [Label.Document];

        _checksConstraints = Touches(grammar.Keys.Unindexed);
        _touchedKeys = _checksConstraints ? [] : grammar.Keys.Indexed.FindAll(family => Touches(family.Names));
        var touched = changes.Nodes.Select(node => node.Place.Label).Concat(changes.Inserted).Concat(changes.Renamed).Concat(retyped).Select(_types.Of);
        return
        [
            .. retyped,
            .. changes.Nodes.Where(node => node.HasNewContent && IsJudgedWhole(node.Place)).Select(node => node.Place.Label),
            .. touched.Select(typing => (_checksConstraints ? typing.ConstrainedFrom : null) ?? typing.OpaqueFrom).OfType<Label>(),
        ];
    }

    public override bool TryCheckKeys(ChangeSet changes, List<Label> subtrees) =>
        _touchedKeys.TrueForAll(family => new KeyCheck(view, new(view, _types), grammar.Keys, family.Key).TryRun(changes, subtrees));

    public override void CheckSubtree(Place element)
    {
        var typing = _types.Of(element.Label);
        if (typing.IsUndeclared)
            throw view.Fault(element.Label, $"the schema does not declare the element '{element.Name.Local}' in {(element.Name.Uri.Length == 0 ? "no namespace" : $"the namespace '{element.Name.Uri}'")}");
        if (typing.Type is null)
            return;

        var run = new XsdRun(grammar, view, element, typing, _checksConstraints);
        var open = new Stack<Place>();
        var tag = new List<Place>();
        var walker = view.Walk(element);
        for (bool more = walker.Read(); more;)
        {
            while (open.Count > walker.Depth)
                End(run, open.Pop());
            var node = walker.Place;
            for (tag.Clear(); (more = view.Advance(walker)) && walker.Kind.IsInTag();)
                tag.Add(walker.Place);
            if (node.Kind == NodeKind.Text)
                run.Text(node);
            else if (node.Kind == NodeKind.Element)
                open.Push(Start(run, node, tag));
        }

        while (open.TryPop(out var last))
            End(run, last);
    }

    public override void CheckAttribute(Place element, Place attribute)
    {
        var role = Judge(element, attribute);
        Use(role, attribute.Value, attribute.Label);
        if (role != IdRole.Id || !ComesThroughWildcard(element, attribute))
            return;

        // A wildcard admits only one ID to an element, so the other attributes matter too.
        var run = Started(element);
        view.Attributes(element).ForEach(other => run.Attribute(other));
    }

    public override void CheckRequiredAttributes(Place element)
    {
        foreach (var use in (_types.Of(element.Label).Type as XmlSchemaComplexType)?.AttributeUses.Values.Cast<XmlSchemaAttribute>() ?? [])
        {
            if (use.Use == XmlSchemaUse.Required && !view.HasAttribute(element.Label, XsdGrammar.NameOf(use.QualifiedName)))
                throw view.Fault(element.Label, $"'{element.Name}' must have the attribute '{use.QualifiedName.Name}'");
        }
    }

    public override void CheckLeaf(Place element, Place leaf)
    {
        if (leaf.Kind == NodeKind.Text && !XmlChars.IsWhiteSpace(leaf.Utf8Value) && _types.Of(element.Label).Type is XmlSchemaComplexType { ContentType: XmlSchemaContentType.ElementOnly })
            throw view.Fault(leaf.Label, $"the content of '{element.Name}' must be elements only, but it has the text {CheckedView.Quote(leaf.Value.Trim())}");
    }

    public override void CheckChildren(Place element, IReadOnlyList<ChangedChild> changed)
    {
        if (_types.Of(element.Label).Type is not XmlSchemaComplexType type)
            return;
        if (grammar.ContentOf(type).Model is { } model)
        {
            new ChildListCheck(view, element, model, 0).Run(changed);
            return;
        }

        var run = Started(element);
        run.SkipAttributes();
        foreach (var child in view.ChildElements(element))
        {
            run.Start(child, TypingTag(child));
            run.Skip();
        }

        run.End(element.Label);
    }

    public override ContentModel? ModelOf(Place element) =>
        _types.Of(element.Label).Type is XmlSchemaComplexType type && grammar.ContentOf(type) is { DependsOnPosition: false } content ? content.Model : null;

    public override IdRole? RoleOf(Place element, Place attribute) => _types.Of(element.Label).OpaqueFrom is null ? Judge(element, attribute) : null;

    private Label? ShiftingScope(Place element) => _types.Of(element.Label) switch
    {
        { Type: XmlSchemaComplexType type } when grammar.ContentOf(type).DependsOnPosition => element.Label,
        var typing => typing.OpaqueFrom,
    };

    private IdRole Judge(Place element, Place attribute) => _types.Of(element.Label).Type is null ? IdRole.None : Started(element).Attribute(attribute);

    /// <summary>An element with neither a declaration nor a stated type has no wildcard, although it is checked as if it had one.</summary>
    private bool ComesThroughWildcard(Place element, Place attribute) =>
        _types.Of(element.Label) is { Type: XmlSchemaComplexType type } typing
        && !type.AttributeUses.Contains(new(attribute.Name.Local, attribute.Name.Uri))
        && (typing.Declaration is not null || view.HasAttribute(element.Label, XsdTypes.XsiType));

    private XsdRun Started(Place element)
    {
        var run = new XsdRun(grammar, view, element, _types.Of(element.Label));
        run.Start(element, TypingTag(element));
        return run;
    }

    /// <summary>The part of a start tag that says what type the element has.</summary>
    private List<Place> TypingTag(Place element) =>
        [.. view.Declarations(element), .. new[] { XsdTypes.XsiType, XsdTypes.XsiNil }.Select(name => view.Attribute(element.Label, name)).OfType<Place>()];

    /// <summary>Says yes where it cannot tell.</summary>
    private bool HasValue(Place element) =>
        _types.Of(element.Label).Type is not XmlSchemaComplexType { ContentType: XmlSchemaContentType.ElementOnly or XmlSchemaContentType.Empty };

    /// <summary>Whether any change of the element's content asks for a check of all of it.</summary>
    private bool IsJudgedWhole(Place element) => _types.Of(element.Label) switch
    {
        { Type: null } => false,
        { Declaration.FixedValue: not null } => true,
        { Declaration.IsNillable: true } when view.Attribute(element.Label, XsdTypes.XsiNil)?.Value.Trim() is "true" or "1" => true,
        { Type: var type } => type is not XmlSchemaComplexType { ContentType: XmlSchemaContentType.ElementOnly or XmlSchemaContentType.Mixed },
    };

    private Place Start(XsdRun run, Place element, List<Place> tag)
    {
        run.Start(element, tag);
        foreach (var attribute in tag.Where(node => node.Kind == NodeKind.Attribute))
            Use(run.Attribute(attribute), attribute.Value, attribute.Label);
        run.EndAttributes(element.Label);
        return element;
    }

    private void End(XsdRun run, Place element)
    {
        if (run.End(element.Label) is not IdRole.None and var role && grammar.IdElements.Contains(element.Name))
            Use(role, view.ItemOf(element).StringValue, element.Label);
    }
}
