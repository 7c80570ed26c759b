// The syntax tree holds names as they were written. Repetition (operators of one precedence, steps, predicates,
// clauses) is a list, so the tree is only as deep as the expression nests.

using ActorXml.Core.Documents;

namespace ActorXml.Core.Query;

internal enum LiteralKind { String, Integer, Decimal, Double }

internal enum Operator
{
    Or, And,
    Equal, NotEqual, Less, LessOrEqual, Greater, GreaterOrEqual,
    ValueEqual, ValueNotEqual, ValueLess, ValueLessOrEqual, ValueGreater, ValueGreaterOrEqual,
    Is, Precedes, Follows,
    Concatenate, To,
    Add, Subtract, Multiply, Divide, IntegerDivide, Modulo,
    Union, Intersect, Except,
    Map,
}

internal enum TypeOperator { InstanceOf, TreatAs, CastableAs, CastAs }

internal enum Occurrence { One, Optional, Any, AtLeastOne, None }

internal enum UpdateKind { InsertInto, InsertFirst, InsertLast, InsertBefore, InsertAfter, Delete, Replace, ReplaceValue, Rename }

internal readonly record struct TextSpan(int Start, int End);

internal abstract record Syntax(int Offset)
{
    /// <summary>Where it is written. The parser sets it for the operands of binary operators, and for whole expressions.</summary>
    public TextSpan Span { get; set; }
}

// In a name test, a prefix or local part of "*" matches anything. The URI is set only by the form Q{uri}local.
internal sealed record NameSyntax(int Offset, string Prefix, string Local, string? Uri = null)
{
    public override string ToString() => Prefix.Length == 0 ? Local : $"{Prefix}:{Local}";
}

internal sealed record NodeTestSyntax(NodeKind? Kind, NameSyntax? Name = null);

// With neither an atomic type nor a node test, this is item().
internal sealed record TypeSyntax(string Text, NameSyntax? Atomic, NodeTestSyntax? Node, Occurrence Occurrence);

internal sealed record LiteralSyntax(int Offset, LiteralKind Kind, string Text) : Syntax(Offset);

internal sealed record VariableSyntax(int Offset, NameSyntax Name) : Syntax(Offset);

internal sealed record ContextSyntax(int Offset) : Syntax(Offset);

internal sealed record RootSyntax(int Offset) : Syntax(Offset);

internal sealed record StepSyntax(int Offset, Axis Axis, NodeTestSyntax Test, IReadOnlyList<Syntax> Predicates) : Syntax(Offset);

internal sealed record PathSyntax(int Offset, Syntax Start, IReadOnlyList<Syntax> Steps) : Syntax(Offset);

internal sealed record FilterSyntax(int Offset, Syntax Source, IReadOnlyList<Syntax> Predicates) : Syntax(Offset);

internal sealed record LinkSyntax(int Offset, Operator Operator, Syntax Operand);

internal sealed record ChainSyntax(int Offset, Syntax First, IReadOnlyList<LinkSyntax> Links) : Syntax(Offset);

internal sealed record SignSyntax(int Offset, bool Negates, Syntax Operand) : Syntax(Offset);

internal sealed record CallSyntax(int Offset, NameSyntax Name, IReadOnlyList<Syntax> Arguments) : Syntax(Offset);

internal sealed record SequenceSyntax(int Offset, IReadOnlyList<Syntax> Items) : Syntax(Offset);

internal sealed record IfSyntax(int Offset, Syntax Condition, Syntax Then, Syntax Else) : Syntax(Offset);

internal sealed record TypeOperationSyntax(int Offset, TypeOperator Operator, Syntax Operand, TypeSyntax Type) : Syntax(Offset);

// A case of switch has values, a case of typeswitch has types, and the default has neither.
internal sealed record CaseSyntax(IReadOnlyList<Syntax> Values, IReadOnlyList<TypeSyntax> Types, NameSyntax? Variable, Syntax Result);

internal sealed record SwitchSyntax(int Offset, bool ByType, Syntax Operand, IReadOnlyList<CaseSyntax> Cases) : Syntax(Offset);

internal abstract record ClauseSyntax;

internal sealed record ForSyntax(NameSyntax Variable, TypeSyntax? Type, NameSyntax? Position, Syntax Source) : ClauseSyntax;

internal sealed record LetSyntax(NameSyntax Variable, TypeSyntax? Type, Syntax Value) : ClauseSyntax;

internal sealed record WhereSyntax(Syntax Condition) : ClauseSyntax;

internal sealed record CountSyntax(NameSyntax Variable) : ClauseSyntax;

internal sealed record GroupSyntax(IReadOnlyList<NameSyntax> Keys) : ClauseSyntax;

internal sealed record OrderKeySyntax(Syntax Key, bool Descending, bool EmptyGreatest);

internal sealed record OrderSyntax(IReadOnlyList<OrderKeySyntax> Keys) : ClauseSyntax;

internal sealed record FlworSyntax(int Offset, IReadOnlyList<ClauseSyntax> Clauses, Syntax Result) : Syntax(Offset);

internal sealed record QuantifiedSyntax(int Offset, bool Every, IReadOnlyList<ClauseSyntax> Clauses, Syntax Condition) : Syntax(Offset);

internal sealed record NamespaceSyntax(int Offset, string Prefix, string Uri);

// Any node constructor, direct or computed. A direct element's attributes come first in its content.
internal sealed record ConstructorSyntax(int Offset, NodeKind Kind, NameSyntax? Name, Syntax? ComputedName, IReadOnlyList<Syntax> Content)
    : Syntax(Offset)
{
    public IReadOnlyList<NamespaceSyntax> Namespaces { get; init; } = [];

    /// <summary>How many parts of the content are attributes written in a start tag.</summary>
    public int DirectAttributes { get; init; }
}

internal sealed record UpdateSyntax(int Offset, UpdateKind Kind, Syntax Target, Syntax? Source) : Syntax(Offset);

internal sealed record TransformSyntax(int Offset, IReadOnlyList<LetSyntax> Copies, Syntax Modify, Syntax Result) : Syntax(Offset);

internal sealed record VariableDeclarationSyntax(NameSyntax Name, TypeSyntax? Type, bool IsExternal, Syntax? Value);

internal sealed record ParameterSyntax(NameSyntax Name, TypeSyntax? Type);

internal sealed record FunctionSyntax(NameSyntax Name, IReadOnlyList<ParameterSyntax> Parameters, TypeSyntax? Result, bool IsUpdating, Syntax Body);

// The default element namespace is among the namespaces, with the empty prefix.
internal sealed record ModuleSyntax(
    IReadOnlyList<NamespaceSyntax> Namespaces,
    string? DefaultFunctionNamespace,
    IReadOnlyList<VariableDeclarationSyntax> Variables,
    IReadOnlyList<FunctionSyntax> Functions,
    Syntax Body)
{
    /// <summary>How often each local name is written as a reference to a variable, in whichever scope.</summary>
    public IReadOnlyDictionary<string, int> VariableUses { get; init; } = new Dictionary<string, int>();
}
