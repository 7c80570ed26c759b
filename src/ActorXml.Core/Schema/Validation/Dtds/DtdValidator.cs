using ActorXml.Core.Accesses;
using ActorXml.Core.Documents;

namespace ActorXml.Core.Schema;

/// <summary>Under a DTD an element's rule follows from its name alone, so no change asks for a wider check.</summary>
internal sealed class DtdValidator(DtdGrammar grammar, CheckedView view) : Validator
{
    private readonly Dtd _dtd = grammar.Dtd;

    public override void CheckSubtree(Place element)
    {
        if (element.Path.Depth == 1 && _dtd.RootName is { } root && root != element.Name.ToString())
            throw view.Fault(element.Label, $"the DOCTYPE says that the root element is '{root}'");
        var open = new Stack<OpenElement>();
        for (var walker = view.Walk(element); view.Advance(walker);)
        {
            while (open.Count > walker.Depth)
                Close(open.Pop());
            var node = walker.Place;
            if (open.TryPeek(out var parent))
                Add(parent, node);
            if (node.Kind == NodeKind.Element)
                open.Push(new(node, RuleOf(node)));
        }

        while (open.TryPop(out var last))
            Close(last);
    }

    public override void CheckAttribute(Place element, Place attribute) => Check(element, attribute);

    public override void CheckRequiredAttributes(Place element)
    {
        if (Array.Find(RuleOf(element).Required, required => !Has(element, required.Name)) is { } missing)
            throw view.Fault(element.Label, $"'{element.Name}' must have the attribute '{missing.Name}'");
    }

    public override void CheckLeaf(Place element, Place leaf) => CheckContent(element, RuleOf(element), leaf);

    public override ContentModel? ModelOf(Place element) => grammar.RuleOf(element.Name)?.Model;

    public override void CheckChildren(Place element, IReadOnlyList<ChangedChild> changed)
    {
        var rule = RuleOf(element);
        if (rule.Model is { } model)
            new ChildListCheck(view, element, model, rule.Groups?.MaskOf(changed.SelectMany(child => child.Names)) ?? 0).Run(changed);
        else if (rule.Content == DtdContent.Empty && view.Tree.Follow(element.Label, Edge.First) is not null)
            throw NotEmpty(element);
    }

    public override IdRole? RoleOf(Place element, Place attribute) => DtdGrammar.RoleOf(_dtd.FindAttribute(element.Name.ToString(), WrittenName(attribute.Kind, attribute.Name)));

    private static string WrittenName(NodeKind kind, QName name) => kind == NodeKind.Attribute ? name.ToString() : name.Local.Length == 0 ? "xmlns" : $"xmlns:{name.Local}";

    private DtdRule RuleOf(Place element) => grammar.RuleOf(element.Name) ?? throw view.Fault(element.Label, $"the DTD does not declare the element '{element.Name}'");

    private void Add(OpenElement parent, Place node)
    {
        if (node.Kind.IsInTag())
        {
            parent.RequiredSeen += Check(parent.Place, node).Presence == DtdPresence.Required ? 1 : 0;
            return;
        }

        CheckContent(parent.Place, parent.Rule, node);
        if (node.Kind != NodeKind.Element || parent.Rule.Model is not { } model)
            return;
        int state = model.Automaton.Next(parent.State, model.SymbolOf(node.Name));
        parent.State = state != ContentAutomaton.Refused ? state : throw view.Fault(node.Label, model.Refusal(parent.Place.Name, parent.State, node.Name));
    }

    private void Close(OpenElement element)
    {
        if (element.RequiredSeen < element.Rule.Required.Length)
            CheckRequiredAttributes(element.Place);
        if (element.Rule.Model is { } model && !model.Automaton.Accepts(element.State))
            throw view.Fault(element.Place.Label, model.Refusal(element.Place.Name, element.State, null));
    }

    private void CheckContent(Place element, DtdRule rule, Place child)
    {
        if (rule.Content == DtdContent.Empty)
            throw NotEmpty(element);
        if (rule.Content == DtdContent.Children && child.Kind == NodeKind.Text && !XmlChars.IsWhiteSpace(child.Utf8Value))
            throw view.Fault(child.Label, $"the content of '{element.Name}' must be elements only, but it has the text {CheckedView.Quote(child.Value.Trim())}");
    }

    private InvalidDocumentException NotEmpty(Place element) => view.Fault(element.Label, $"'{element.Name}' is declared EMPTY, so it can have no content");

    /// <summary>A name with a prefix may be in any namespace, so only the whole tag tells whether it is there.</summary>
    private bool Has(Place element, string written) => written.Contains(':') || written == "xmlns"
        ? view.ItemOf(element).Tag().Exists(node => WrittenName(node.Kind, node.Name) == written)
        : view.HasAttribute(element.Label, new(written));

    private DtdAttribute Check(Place element, Place attribute)
    {
        string name = WrittenName(attribute.Kind, attribute.Name);
        var declared = _dtd.FindAttribute(element.Name.ToString(), name)
            ?? throw view.Fault(attribute.Label, $"the DTD does not declare the attribute '{name}' for '{element.Name}'");
        if (declared is { Type: DtdAttributeType.CData, Presence: not DtdPresence.Fixed })
            return declared;
        string value = declared.Type == DtdAttributeType.CData ? attribute.Value : XmlChars.CollapseSpaces(attribute.Value);
        if (MissedRule(declared, value) is { } rule)
            throw view.Fault(attribute.Label, $"the value of '{name}' must be {rule}, but it is {CheckedView.Quote(value)}");
        Use(DtdGrammar.RoleOf(declared), value, attribute.Label);
        return declared;
    }

    private string? MissedRule(DtdAttribute declared, string value) => declared switch
    {
        { Presence: DtdPresence.Fixed, DefaultValue: { } only } when value != only => CheckedView.Quote(only),
        { Type: DtdAttributeType.Entity or DtdAttributeType.Entities } when value.Split(' ').Any(name => _dtd.FindEntity(name)?.Notation is null) => "the name of an unparsed entity",
        _ => DtdDeclarations.MissedForm(declared, value),
    };

    private sealed record OpenElement(Place Place, DtdRule Rule)
    {
        public int State { get; set; } = ContentAutomaton.Start;

        public int RequiredSeen { get; set; }
    }
}
