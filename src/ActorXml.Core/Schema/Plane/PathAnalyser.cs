// An XPath is evaluated on the plane instead of a document. Invariant: whatever can change its result is a target or a
// condition. A step downwards needs no condition, as whatever adds or removes the nodes that it passes is an ancestor of
// what it ends at. A step in any other direction, a position and a predicate do.

using ActorXml.Core.Documents;
using ActorXml.Core.Query;

namespace ActorXml.Core.Schema;

/// <summary>Finds an operation's footprint. This part follows paths.</summary>
internal sealed partial class PathAnalyser
{
    private const int MaxSuggestions = 5;

    private static readonly NameSyntax AnyName = new(0, "*", "*");

    private readonly Plane _plane;
    private readonly string _text;
    private readonly PlaneWalker _walker;
    private readonly FootprintBuilder _footprint = new();
    private readonly List<KeySlot> _slots = [];
    private bool _selectsAll = true;

    private PathAnalyser(Plane plane, string text) => (_plane, _text, _walker) = (plane, text, new(plane));

    private Spots Document => Spots.Of(new(_plane.Document), []);

    public static Footprint Analyse(Plane plane, OperationKind kind, string text, XmlLimits limits)
    {
        var use = kind switch
        {
            OperationKind.Read => Use.Read,
            OperationKind.Insert => Use.Insert,
            OperationKind.Delete => Use.Delete,
            OperationKind.Replace => Use.Replace,
            _ => throw new ActorXmlException($"There is no kind of operation '{kind}'."),
        };
        var language = CompiledQuery.Detect(text, limits);
        try
        {
            if (language == Language.XPath1)
                return new PathAnalyser(plane, text).Analyse(kind, use, Parser.Parse(text, language, limits.MaxExpressionNesting).Body);
            throw CompiledQuery.Compile(text, language, limits).IsUpdating
                ? new ActorXmlException($"'{text}' is an update statement. Give the path of the nodes that it changes.")
                : new NotAnalysableException("an expression beyond XPath 1.0");
        }
        catch (NotAnalysableException obstacle)
        {
            return Footprint.OfEverything(plane, kind, text, obstacle.Message) with { Language = language };
        }
    }

    public static string Nearest(string sought, IEnumerable<string> known) =>
        string.Join(", ", NearNames.Of(sought, known.Distinct()).Take(MaxSuggestions).Select(name => $"'{name}'"));

    private static bool IsDoubleSlash(StepSyntax step) => step is { Axis: Axis.DescendantOrSelf, Test.Kind: null, Predicates: [] };

    private Footprint Analyse(OperationKind kind, Use use, Syntax expression)
    {
        var selected = Evaluate(expression, Document);
        if (selected is null && kind != OperationKind.Read)
            throw new ActorXmlException($"'{_text}' gives a value, but an update needs a path to nodes.");
        if (selected is { Count: 0 } && !_plane.IsOpen)
            throw new ActorXmlException($"The DTD cannot match '{_text}': no valid document has such nodes.");
        if (kind == OperationKind.Insert)
            DependOnParents(expression);
        _footprint.AddTargets(selected ?? [], use);
        return new(_plane, kind, _text, _footprint.Targets, _footprint.Conditions, [.. _slots])
        {
            DeletesAll = kind == OperationKind.Delete && _selectsAll && !_plane.HasNamespaces,
        };
    }

    /// <summary>An insert fails on a parent that cannot take the child, so even such parents matter. After //, only those that can are meant.</summary>
    private void DependOnParents(Syntax insertion)
    {
        if (insertion is ChainSyntax union)
            Operands(union).ToList().ForEach(DependOnParents);
        else if (insertion is PathSyntax { Steps: [.., StepSyntax parents, _] } path && !IsDoubleSlash(parents))
            Depend(path with { Steps = [.. path.Steps.SkipLast(1)] }, Document, Use.Count);
    }

    private Spots Follow(PathSyntax path, Spots context)
    {
        var spots = Nodes(path.Start, context);
        for (int i = 0; i < path.Steps.Count; i++)
        {
            var step = (StepSyntax)path.Steps[i];

            // In the plane, //name[1] and /descendant::name[1] have the same candidates.
            if (IsDoubleSlash(step) && path.Steps.ElementAtOrDefault(i + 1) is StepSyntax { Axis: Axis.Child } child)
                (step, i) = (child with { Axis = Axis.Descendant }, i + 1);
            spots = Filter(Step(spots, step), step.Predicates);
        }

        return spots;
    }

    private Spots Step(Spots from, StepSyntax step)
    {
        if (!PlaneWalker.IsDownward(step.Axis))
        {
            _footprint.AddConditions(from, Use.Count);
            _selectsAll = false;
        }

        var found = _walker.Step(from, step.Axis, step.Test);
        if (found.Count > 0 || from.Count == 0)
            return found;
        if (_plane.IsOpen)
            return NotSeenYet(from, step.Axis);
        if (step.Test is not { Kind: NodeKind.Element or NodeKind.Attribute, Name: { Local: not "*" } name })
            return found;

        string at = step.Axis == Axis.Attribute ? "@" : "";
        string near = Nearest($"{at}{name}", _walker.Step(from, step.Axis, step.Test with { Name = AnyName }).Keys.Select(spot => $"{spot.Shape}"));
        throw new ActorXmlException($"The DTD cannot match '{_text}': it has no '{at}{name}' at column {step.Offset + 1}. "
            + (near.Length > 0 ? $"The nearest names are {near}." : $"It allows no {(at.Length > 0 ? "attribute" : "element")} there."));
    }

    /// <summary>A name that a synopsis lacks would be among the loose children, and so would everything below it.</summary>
    private Spots NotSeenYet(Spots from, Axis axis)
    {
        var loose = _walker.Step(from, axis == Axis.Attribute ? Axis.Child : axis, new(NodeKind.Text));
        return loose.Include(_walker.Step(from, Axis.Self, new(NodeKind.Text)));
    }

    /// <summary>The elements that <c>id()</c> can give. It reads every ID.</summary>
    private Spots ById(Syntax argument, Spots context)
    {
        int? slot = SlotOf(argument, isIdList: true);
        if (slot is null)
            Depend(argument, context, Use.Read);
        _selectsAll = false;

        var found = new Spots();
        foreach (var element in _walker.Step(Document, Axis.Descendant, new(NodeKind.Element, AnyName)).Keys)
        {
            var ids = _walker.Step(Spots.Of(element, []), Axis.Attribute, PlaneWalker.AnyNode).Keys.Where(attribute => attribute.Shape.IsId).ToList();
            ids.ForEach(id => _footprint.AddConditions(Spots.Of(id, []), Use.Read));
            if (ids.Count > 0)
                found.Reach(element, ids is [{ IsExact: true } only] && slot is { } known ? [new(element.Node, only.Node, known)] : []);
        }

        return found.Count > 0 ? found : throw new NotAnalysableException("id() without ID attributes");
    }
}
