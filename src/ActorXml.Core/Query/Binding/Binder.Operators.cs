using ActorXml.Core.Documents;

namespace ActorXml.Core.Query;

// Operators and constructors.
internal sealed partial class Binder
{
    private Expr Chain(ChainSyntax chain)
    {
        var kind = chain.Links[0].Operator;
        var operands = chain.Links.Select(link => link.Operand);
        if (kind == Operator.Concatenate)
            return Dispatch(FunctionNamed("concat", chain.Offset, [chain.First, .. operands]), mayUpdate: false);

        var first = Bind(chain.First);
        if (kind == Operator.Map)
            return new SimpleMap(first, [.. operands.Select(BindForEachItem)]);

        Link[] links = [.. chain.Links.Select(link => new Link(link.Offset, link.Operator, Bind(link.Operand)))];
        var (offset, _, second) = links[0];
        return kind switch
        {
            Operator.Or or Operator.And => new Junction(kind == Operator.And, [first, .. links.Select(link => link.Operand)]),
            <= Operator.GreaterOrEqual => links.Length == 1 ? Searched(Compared(offset, first, kind, second), chain.Span) : XPathComparisons(first, links),
            <= Operator.ValueGreaterOrEqual => new ValueComparison(offset, first, kind - Operator.ValueEqual + Operator.Equal, second),
            <= Operator.Follows => new NodeComparison(offset, first, kind, second),
            Operator.To => new RangeExpr(offset, first, second),
            <= Operator.Modulo => Arithmetic(first, links),
            _ => new SetOperation(first, links),
        };
    }

    private Comparison Compared(int offset, Expr left, Operator relation, Expr right) => IsXPath1
        ? new XPathComparison(offset, left, relation, right) { Memory = _memories++ }
        : new GeneralComparison(offset, left, relation, right) { Memory = _memories++ };

    /// <summary>XPath 1.0 lets comparisons chain, each taking the truth of the one before.</summary>
    private Expr XPathComparisons(Expr left, Link[] links)
    {
        for (int i = 0; i < links.Length; i++)
            left = Compared(links[i].Offset, i % StackCheck.Interval == 1 ? new StackCheck(left) : left, links[i].Operator, links[i].Operand);
        return left;
    }

    private Expr Arithmetic(Expr first, Link[] links) => IsXPath1 ? new XPathArithmetic(first, links) : new XQueryArithmetic(first, links);

    /// <summary>A product keeps the type of the operand, and turns 0 into -0, which a difference would not.</summary>
    private Expr Sign(SignSyntax sign) =>
        Arithmetic(Bind(sign.Operand), [new Link(sign.Offset, Operator.Multiply, new Constant(sign.Offset, Item.Of(sign.Negates ? -1L : 1L)))]);

    private Expr Constructor(ConstructorSyntax syntax)
    {
        var (outer, enclosing) = (_namespaces, _enclosingDeclarations);
        _enclosingDeclarations = [.. syntax.Namespaces, .. enclosing];
        _namespaces = _namespaces.SetItems(syntax.Namespaces.Select(declared => KeyValuePair.Create(declared.Prefix, declared.Uri)));
        HashSet<QName> attributes = [];
        foreach (var attribute in syntax.Content.Take(syntax.DirectAttributes).Cast<ConstructorSyntax>())
        {
            if (!attributes.Add(Expanded(attribute.Name!)))
                throw Error(attribute.Offset, "XQST0040", $"The attribute '{attribute.Name}' is written twice.");
        }

        var name = syntax is { Name: null, ComputedName: null } ? null : new NodeName(
            syntax.Name is null ? null : Resolve(syntax.Name, syntax.Kind == NodeKind.Element),
            syntax.ComputedName is null ? null : Bind(syntax.ComputedName),
            new NameScope(_namespaces));
        var content = Bind(syntax.Content);
        (_namespaces, _enclosingDeclarations) = (outer, enclosing);
        return syntax.Kind.HasChildren()
            ? new ParentConstructor(syntax.Offset, name, [.. syntax.Namespaces], enclosing, content)
            : new LeafConstructor(syntax.Offset, syntax.Kind, name, content);
    }
}
