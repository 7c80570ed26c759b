using ActorXml.Core.Documents;
using ActorXml.Core.Query;

namespace ActorXml.Core.Schema;

// Predicates, the keys among them, and the expressions inside them.
internal sealed partial class PathAnalyser
{
    /// <summary>Functions that look at which nodes their argument has, and not into them.</summary>
    private static readonly HashSet<string> Counting = ["count", "boolean", "not", "name", "local-name", "namespace-uri", "position", "last", "true", "false"];

    /// <summary>Functions of their arguments' values or, without arguments, of the context node's.</summary>
    private static readonly HashSet<string> Reading =
    [
        "string", "concat", "starts-with", "contains", "substring-before", "substring-after", "substring", "string-length",
        "normalize-space", "translate", "number", "sum", "floor", "ceiling", "round",
    ];

    private static readonly HashSet<string> Numeric = ["count", "position", "last", "string-length", "number", "sum", "floor", "ceiling", "round"];

    private static bool MayBeNumber(Syntax expression) => expression switch
    {
        ChainSyntax chain => chain.Links[0].Operator is >= Operator.Add and <= Operator.Modulo,
        CallSyntax call => Numeric.Contains(call.Name.Local),
        LiteralSyntax literal => literal.Kind != LiteralKind.String,
        _ => expression is VariableSyntax or SignSyntax,
    };

    /// <summary>Whether it asks for the position or size of its own context, rather than that of a predicate inside it.</summary>
    private static bool AsksPosition(Syntax expression) => expression switch
    {
        CallSyntax call => call.Name.Local is "position" or "last" || call.Arguments.Any(AsksPosition),
        ChainSyntax chain => Operands(chain).Any(AsksPosition),
        SignSyntax sign => AsksPosition(sign.Operand),
        PathSyntax path => AsksPosition(path.Start),
        FilterSyntax filter => AsksPosition(filter.Source),
        _ => false,
    };

    private static IEnumerable<Syntax> Operands(ChainSyntax chain) => chain.Links.Select(link => link.Operand).Prepend(chain.First);

    private static IEnumerable<Syntax> Conjuncts(Syntax predicate) =>
        predicate is ChainSyntax { Links: [{ Operator: Operator.And }, ..] } chain ? Operands(chain).SelectMany(Conjuncts) : [predicate];

    /// <summary>The spots of a node set, or null for a value.</summary>
    private Spots? Evaluate(Syntax expression, Spots context)
    {
        switch (expression)
        {
            case RootSyntax:
                return Document;
            case ContextSyntax:
                return context;
            case PathSyntax path:
                return Follow(path, context);
            case FilterSyntax filter:
                return Filter(Nodes(filter.Source, context), filter.Predicates);
            case ChainSyntax { Links: [{ Operator: Operator.Union }, ..] } union:
                return Operands(union).Aggregate(new Spots(), (all, operand) => all.Include(Nodes(operand, context)));
            case CallSyntax { Name: { Prefix: "", Local: "id" }, Arguments: [var argument] }:
                return ById(argument, context);
            case ChainSyntax chain:
                foreach (var operand in Operands(chain))
                    Depend(operand, context, chain.Links[0].Operator is Operator.And or Operator.Or ? Use.Count : Use.Read);
                return null;
            case SignSyntax sign:
                Depend(sign.Operand, context, Use.Read);
                return null;
            case CallSyntax { Name.Prefix: "" } call when Counting.Contains(call.Name.Local) || Reading.Contains(call.Name.Local):
                var use = Counting.Contains(call.Name.Local) ? Use.Count : Use.Read;
                if (call.Arguments.Count == 0 && use == Use.Read)
                    _footprint.AddConditions(context, use);
                foreach (var operand in call.Arguments)
                    Depend(operand, context, use);
                return null;
            case LiteralSyntax or VariableSyntax:
                return null;
            default:
                throw new NotAnalysableException(expression is CallSyntax unknown ? $"the function {unknown.Name}()" : "this kind of expression");
        }
    }

    private Spots Nodes(Syntax expression, Spots context) => Evaluate(expression, context) ?? throw new NotAnalysableException("a path that starts from a value");

    private void Depend(Syntax expression, Spots context, Use use) => _footprint.AddConditions(Evaluate(expression, context) ?? [], use);

    /// <summary>A key narrows only what is read after it. Its own field is read in every candidate, since a change there can make any of them match.</summary>
    private Spots Filter(Spots candidates, IReadOnlyList<Syntax> predicates)
    {
        foreach (var predicate in predicates)
        {
            _selectsAll = false;
            if (MayBeNumber(predicate) || AsksPosition(predicate))
                _footprint.AddConditions(candidates, Use.Count);
            foreach (var conjunct in Conjuncts(predicate))
            {
                if (conjunct is ChainSyntax { Links: [{ Operator: Operator.Equal } link] } equality
                    && (Keyed(candidates, equality.First, link.Operand) ?? Keyed(candidates, link.Operand, equality.First)) is { } keyed)
                    candidates = keyed;
                else
                    Depend(conjunct, candidates, Use.Count);
            }
        }

        return candidates;
    }

    /// <summary>The candidates that can have the field, with a key where they have it at most once. Null if this is no such comparison, or none can.</summary>
    private Spots? Keyed(Spots candidates, Syntax field, Syntax value)
    {
        if (field is not PathSyntax { Start: ContextSyntax } path
            || !path.Steps.All(step => step is StepSyntax { Axis: Axis.Child or Axis.Attribute, Predicates: [] })
            || SlotOf(value, isIdList: false) is not { } slot)
            return null;

        var kept = new Spots();
        foreach (var (candidate, keys) in candidates)
        {
            var fields = path.Steps.Cast<StepSyntax>().Aggregate(Spots.Of(candidate, keys), (from, step) => _walker.Step(from, step.Axis, step.Test));

            // A variable may hold false(), which equals a field that is missing.
            if (fields.Count == 0 && value is VariableSyntax)
                _slots[slot] = _slots[slot] with { MustBeKnown = true };
            if (fields.Count == 0)
                continue;
            var only = fields.Keys.First();
            bool isSingle = fields.Count == 1 && only.IsExact && only.Node.SelfAndAncestors().TakeWhile(node => node != candidate.Node).All(node => node.Role.IsSingle);
            var key = isSingle ? new Key(candidate.Node, only.Node, slot) : null;
            _footprint.AddConditions(fields, Use.Read, key);
            kept[candidate] = key is null ? keys : [.. keys, key];
        }

        return kept.Count > 0 ? kept : null;
    }

    private int? SlotOf(Syntax value, bool isIdList)
    {
        if (value is not (LiteralSyntax or VariableSyntax))
            return null;
        _slots.Add(new(value, isIdList));
        return _slots.Count - 1;
    }
}
