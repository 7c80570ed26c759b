using System.Collections.Immutable;
using System.Diagnostics;
using System.Globalization;
using System.Runtime.CompilerServices;
using ActorXml.Core.Documents;

namespace ActorXml.Core.Query;

/// <summary>
/// Turns a syntax tree into a plan: resolves names, gives variables their slots, raises the static errors, and picks the
/// cheaper form of an expression where there is one. This part has scopes, names and loops.
/// </summary>
internal sealed partial class Binder(string text, Language language, Func<string, string?> outerUriOf)
{
    private readonly Dictionary<string, OuterPrefix> _outerPrefixes = [];
    private readonly Dictionary<string, SuppliedVariable> _supplied = [];
    private readonly Distributions _distributions = new(text);
    private ImmutableDictionary<string, string> _namespaces = ImmutableDictionary<string, string>.Empty;
    private ImmutableDictionary<QName, Local> _locals = ImmutableDictionary<QName, Local>.Empty;
    private IReadOnlyDictionary<string, int> _variableUses = ImmutableDictionary<string, int>.Empty;
    private NamespaceSyntax[] _enclosingDeclarations = [];
    private GlobalVariable? _beingDeclared;
    private Loop? _loop;
    private bool _hasInitialFocus = true;
    private int _slots;
    private int _memories;
    private int _depth;

    private bool IsXPath1 => language == Language.XPath1;

    public Plan Bind(ModuleSyntax module)
    {
        _variableUses = module.VariableUses;
        Prolog(module);
        bool isUpdating = Outcomes(module.Body).Any(IsUpdate);
        var body = isUpdating ? BindUpdating(module.Body) : Bind(module.Body);
        return new Plan(text, language, body, isUpdating, _slots, _memories, [.. _supplied.Values], [.. _outerPrefixes.Values]);
    }

    private Expr Bind(Syntax syntax, bool mayUpdate = false)
    {
        EnsureStack(syntax);
        _depth++;
        var bound = Hoist(Dispatch(syntax, mayUpdate));
        return _depth-- % StackCheck.Interval == 0 && bound is not Primary ? new StackCheck(bound) : bound;
    }

    private void EnsureStack(Syntax syntax)
    {
        if (!RuntimeHelpers.TryEnsureSufficientExecutionStack())
            throw Error(syntax.Offset, ErrorCodes.Limit, "The expression nests too deeply for the stack.");
    }

    private Expr[] Bind(IEnumerable<Syntax> operands, bool mayUpdate = false) => [.. operands.Select(operand => Bind(operand, mayUpdate))];

    private Expr Dispatch(Syntax syntax, bool mayUpdate) => syntax switch
    {
        LiteralSyntax literal => new Constant(literal.Offset, ValueOf(literal)),
        VariableSyntax variable => Variable(variable),
        ContextSyntax => Context(syntax.Offset),
        RootSyntax => new ContextRoot(syntax.Offset),
        PathSyntax or FilterSyntax when _distributions.Of(syntax) is { } union => _distributions.While(() => Dispatch(union, mayUpdate: false)),
        PathSyntax path => Path(path),
        FilterSyntax filter => Filter(filter),
        ChainSyntax chain => Chain(chain),
        SignSyntax sign => Sign(sign),
        CallSyntax call => Call(call, mayUpdate),
        SequenceSyntax { Items: [] } => new Constant(syntax.Offset, default),
        SequenceSyntax sequence => new Concatenation(sequence.Offset, Bind(sequence.Items, mayUpdate)),
        IfSyntax branch => If(branch, mayUpdate),
        SwitchSyntax branch => Switch(branch, mayUpdate),
        FlworSyntax flwor => Flwor(flwor, mayUpdate),
        QuantifiedSyntax quantified => Quantified(quantified),
        TypeOperationSyntax operation => TypeOperation(operation),
        ConstructorSyntax constructor => Constructor(constructor),
        TransformSyntax transform => Transform(transform),
        UpdateSyntax update => mayUpdate ? Update(update) : throw Misplaced(update),
        _ => throw new UnreachableException($"The parser made a {syntax.GetType().Name} outside a path."),
    };

    private ContextItem Context(int offset) => new(offset, IsXPath1 ? Yields.Nodes : Yields.Anything);

    private Item ValueOf(LiteralSyntax literal) => literal.Kind switch
    {
        LiteralKind.String => Item.Of(literal.Text),
        LiteralKind.Double => IsXPath1 ? Item.OfXPathNumber(Numbers.ParseXPath(literal.Text)) : Item.Of(Numbers.ParseDouble(literal.Text)),
        LiteralKind.Integer when long.TryParse(literal.Text, CultureInfo.InvariantCulture, out long integer) => Item.Of(integer),
        _ => decimal.TryParse(literal.Text, CultureInfo.InvariantCulture, out decimal exact)
            ? Item.Of(exact)
            : throw Error(literal.Offset, "FOAR0002", "The number has more than 28 digits."),
    };

    private Expr Variable(VariableSyntax variable)
    {
        if (_locals.TryGetValue(Expanded(variable.Name), out var local))
            return local.Shared ?? (_distributions.AreOpen ? null : local.TryInlineIn(_loop)) ?? new LocalVariable(variable.Offset, local.Slot, local.Yields) { Definition = local.Definition };
        if (_globals.TryGetValue(Expanded(variable.Name), out var global))
            return global == _beingDeclared ? throw Error(variable.Offset, "XPST0008", $"The variable ${variable.Name} is used in its own declaration.") : global.Shared ?? (Expr)global;

        string name = variable.Name.ToString();
        return _supplied.TryGetValue(name, out var supplied) ? supplied.At(variable.Offset) : _supplied[name] = new SuppliedVariable(variable.Offset, name, NewGlobalSlot());
    }

    private int Declare(NameSyntax name, int slot, Yields yields)
    {
        _locals = _locals.SetItem(Expanded(name), new(slot, yields));
        return slot;
    }

    private Expr Hoist(Expr expr) => expr is not (Primary or Hoisted) && IsInvariant(expr.Needs, _loop) ? new Hoisted(expr, _memories++) : expr;

    private static bool IsInvariant(Needs needs, Loop? loop) =>
        loop is not null && needs.LastSlot < loop.FirstSlot && !needs.Has(Need.Fresh | Need.Position | Need.Size) && !(loop.MovesFocus && needs.Has(Need.Item));

    /// <summary>Binds an expression that runs once for each of many context items.</summary>
    private Expr BindForEachItem(Syntax syntax) => ForEachItem(() => Bind(syntax));

    private Expr BindPredicate(Syntax syntax) => ForEachItem(() => Conditions(syntax, inPredicate: true));

    private Expr ForEachItem(Func<Expr> bind)
    {
        var outer = (_loop, _hasInitialFocus);
        (_loop, _hasInitialFocus) = (new Loop(_slots, MovesFocus: true), false);
        var bound = bind();
        (_loop, _hasInitialFocus) = outer;
        return bound;
    }

    /// <summary>A name without its prefix, as a key.</summary>
    private QName Expanded(NameSyntax name) => Resolve(name, isElement: false) with { Prefix = "" };

    private QName Resolve(NameSyntax name, bool isElement) =>
        new(name.Prefix, name.Local, name.Uri ?? (name.Prefix.Length > 0 || (isElement && (!IsXPath1 || _namespaces.ContainsKey(""))) ? UriOf(name.Prefix, name.Offset) : ""));

    /// <summary>A prefix that nothing binds yet gets a URI of its own. Such a plan is good for static errors, and never runs.</summary>
    private string UriOf(string prefix, int offset)
    {
        if (_namespaces.TryGetValue(prefix, out string? declared))
            return declared.Length > 0 || prefix.Length == 0 ? declared : throw Error(offset, ErrorCodes.UnboundPrefix, OuterNamespaces.Unbound(prefix));
        if (!_outerPrefixes.TryGetValue(prefix, out var outer))
            _outerPrefixes[prefix] = outer = new OuterPrefix(prefix, offset, outerUriOf(prefix));
        return outer.Uri ?? $"unbound:{prefix}";
    }

    private QueryException Error(int offset, string code, string reason) => new QueryException(code, reason).At(text, offset);

    /// <summary>The innermost repetition around an expression. The variables that change in it have slots from the first on.</summary>
    private sealed record Loop(int FirstSlot, bool MovesFocus);

    /// <summary>A variable that is in scope.</summary>
    private sealed class Local(int slot, Yields yields)
    {
        public int Slot => slot;

        public Yields Yields => yields;

        /// <summary>What a let clause gave it, where that stays so.</summary>
        public Expr? Definition { get; set; }

        /// <summary>Whether its one use may take the definition in its place, if it stands in <see cref="Loop"/> and so runs no more often.</summary>
        public bool MayInline { get; set; }

        public Loop? Loop { get; set; }

        /// <summary>Set if every use takes this path in the variable's place.</summary>
        public PathExpr? Shared { get; set; }

        public bool IsInlined { get => field || Shared is not null; private set; }

        /// <summary>The use can then ask the definition for less than all, or search it.</summary>
        public Expr? TryInlineIn(Loop? loop)
        {
            IsInlined = MayInline && ReferenceEquals(loop, Loop);
            return IsInlined ? Definition : null;
        }
    }
}
