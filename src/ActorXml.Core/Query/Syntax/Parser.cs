using System.Runtime.CompilerServices;

namespace ActorXml.Core.Query;

/// <summary>Recursive descent for XPath 1.0 and XQuery. This part has the entry point and the operators.</summary>
internal sealed partial class Parser
{
    private static readonly (string Token, Operator Operator)[][] XPathLevels =
    [
        [("or", Operator.Or)],
        [("and", Operator.And)],
        [("=", Operator.Equal), ("!=", Operator.NotEqual)],
        [("<=", Operator.LessOrEqual), ("<", Operator.Less), (">=", Operator.GreaterOrEqual), (">", Operator.Greater)],
        [("+", Operator.Add), ("-", Operator.Subtract)],
        [("*", Operator.Multiply), ("div", Operator.Divide), ("mod", Operator.Modulo)],
    ];

    private static readonly (string Token, Operator Operator)[][] XQueryLevels =
    [
        [("or", Operator.Or)],
        [("and", Operator.And)],
        [
            ("<<", Operator.Precedes), (">>", Operator.Follows), ("is", Operator.Is), .. XPathLevels[2], .. XPathLevels[3],
            ("eq", Operator.ValueEqual), ("ne", Operator.ValueNotEqual), ("lt", Operator.ValueLess),
            ("le", Operator.ValueLessOrEqual), ("gt", Operator.ValueGreater), ("ge", Operator.ValueGreaterOrEqual),
        ],
        [("||", Operator.Concatenate)],
        [("to", Operator.To)],
        XPathLevels[4],
        [.. XPathLevels[5], ("idiv", Operator.IntegerDivide)],
        [("|", Operator.Union), ("union", Operator.Union)],
        [("intersect", Operator.Intersect), ("except", Operator.Except)],
    ];

    private readonly Lexer _lexer;
    private readonly bool _isXQuery;
    private readonly int _maxNesting;
    private readonly Dictionary<string, int> _variableUses = [];
    private int _nesting;

    private Parser(string text, Language language, int maxNesting)
    {
        _lexer = new Lexer(text, language);
        _isXQuery = language == Language.XQuery;
        _maxNesting = maxNesting;
    }

    public static ModuleSyntax Parse(string text, Language language, int maxNesting)
    {
        try
        {
            return Whole(text, language, maxNesting);
        }
        catch (QueryException fault) when (language == Language.XPath1 && fault.Code == ErrorCodes.Syntax)
        {
            if (!IsXQuery(text, maxNesting))
                throw;

            // XQuery takes a variable as a step, but it does not select by that name there either.
            string hint = fault.Offset > 0 && fault.Offset < text.Length && text[fault.Offset - 1] == '/' && text[fault.Offset] == '$'
                ? "A variable or a hole cannot stand for a name, but it can be compared with one, as in *[local-name()=$name]."
                : "This is XQuery, but only XPath 1.0 is taken here.";
            throw new QueryException(fault.Code, $"{fault.Reason} {hint}").At(text, fault.Offset);
        }
    }

    private static bool IsXQuery(string text, int maxNesting)
    {
        try
        {
            Whole(text, Language.XQuery, maxNesting);
            return true;
        }
        catch (QueryException)
        {
            return false;
        }
    }

    private static ModuleSyntax Whole(string text, Language language, int maxNesting)
    {
        var parser = new Parser(text, language, maxNesting);
        var module = parser._isXQuery ? parser.Module() : new ModuleSyntax([], null, [], [], parser.Expression());
        parser._lexer.Next();
        return parser._lexer.AtEnd ? module with { VariableUses = parser._variableUses } : throw parser.Unexpected();
    }

    private Syntax Expression()
    {
        var first = Single();
        if (!_isXQuery || !_lexer.Peek(","))
            return first;

        List<Syntax> items = [first];
        while (_lexer.Take(","))
            items.Add(Single());
        return Spanning(first.Span.Start, new SequenceSyntax(first.Offset, items));
    }

    private Syntax Single()
    {
        Descend();
        int start = _lexer.Next();
        var single = Spanning(start, (_isXQuery ? Statement() : null) ?? Binary(0));
        _nesting--;
        return single;
    }

    private void Descend()
    {
        if (++_nesting > _maxNesting)
            throw _lexer.Error($"The expression nests more than {_maxNesting} deep (MaxExpressionNesting).", _lexer.Next(), ErrorCodes.Limit);
        try
        {
            RuntimeHelpers.EnsureSufficientExecutionStack();
        }
        catch (InsufficientExecutionStackException)
        {
            throw _lexer.Error("The expression nests too deeply for the stack.", _lexer.Position, ErrorCodes.Limit);
        }
    }

    /// <summary>An expression whose operators are of this level or bind more tightly.</summary>
    private Syntax Binary(int lowestLevel)
    {
        var levels = _isXQuery ? XQueryLevels : XPathLevels;
        int start = _lexer.Next();
        var operand = Spanning(start, _isXQuery ? TypeOperations() : Signed());
        for (int level = levels.Length - 1; level >= lowestLevel; level--)
            operand = Spanning(start, Chain(operand, levels[level], level));
        return operand;
    }

    private Syntax Spanning(int start, Syntax parsed)
    {
        parsed.Span = new(start, _lexer.Position);
        return parsed;
    }

    private Syntax Chain(Syntax first, (string Token, Operator Operator)[] operators, int level)
    {
        List<LinkSyntax>? links = null;
        for (int offset = _lexer.Next(); TakeOperator(operators) is { } taken; offset = _lexer.Next())
        {
            if (_isXQuery && links is not null && taken is (>= Operator.Equal and <= Operator.Follows) or Operator.To)
                throw _lexer.Error("This operator cannot be chained; use parentheses.", offset);
            (links ??= []).Add(new LinkSyntax(offset, taken, Binary(level + 1)));
        }

        return links is null ? first : new ChainSyntax(first.Offset, first, links);
    }

    private Operator? TakeOperator((string Token, Operator Operator)[] operators)
    {
        char next = _lexer.Current;
        foreach (var (token, meaning) in operators)
        {
            if (token[0] == next && !(meaning == Operator.Union && _lexer.Sees("||")) && _lexer.Take(token))
                return meaning;
        }

        return null;
    }

    private Syntax TypeOperations()
    {
        var operand = Signed();
        int outer = _nesting;
        while (_lexer.Take("=>"))
        {
            Descend();
            var name = _lexer.Peek("$") || _lexer.Peek("(") ? throw Unsupported("Dynamic function calls") : _lexer.Name();
            operand = new CallSyntax(name.Offset, name, [operand, .. Arguments()]);
        }

        _nesting = outer;
        Apply("cast", "as", TypeOperator.CastAs);
        Apply("castable", "as", TypeOperator.CastableAs);
        Apply("treat", "as", TypeOperator.TreatAs);
        Apply("instance", "of", TypeOperator.InstanceOf);
        return operand;

        void Apply(string first, string second, TypeOperator meaning)
        {
            int offset = _lexer.Next();
            if (_lexer.Take(first, second))
                operand = new TypeOperationSyntax(offset, meaning, operand, meaning >= TypeOperator.CastableAs ? SingleType() : SequenceType());
        }
    }

    private Syntax Signed()
    {
        int start = _lexer.Next();
        bool signed = false, negates = false;
        for (; _lexer.Peek("-") || (_isXQuery && _lexer.Peek("+")); _lexer.Position++)
        {
            signed = true;
            negates ^= _lexer.Current == '-';
        }

        // The operator that binds more tightly than a sign is the map in XQuery and the union in XPath 1.0.
        var operand = Path();
        List<LinkSyntax>? links = null;
        for (int offset = _lexer.Next(); !_lexer.Sees("!=") && _lexer.Take(_isXQuery ? "!" : "|"); offset = _lexer.Next())
            (links ??= []).Add(new LinkSyntax(offset, _isXQuery ? Operator.Map : Operator.Union, Path()));
        if (links is not null)
            operand = new ChainSyntax(operand.Offset, operand, links);
        return signed ? new SignSyntax(start, negates, operand) : operand;
    }

    private List<T> Separated<T>(Func<T> item)
    {
        List<T> items = [item()];
        while (_lexer.Take(","))
            items.Add(item());
        return items;
    }

    private void Expect(string token)
    {
        if (!_lexer.Take(token))
            throw Unexpected($"'{token}'");
    }

    /// <summary>An operator of an extension ends an expression early, and deserves a better message than a syntax error.</summary>
    private QueryException Unexpected(string expected = "an operator or the end of the expression") =>
        !_isXQuery ? _lexer.Expected(expected)
        : _lexer.Peek("contains", "text") ? Unsupported("Full-text expressions")
        : _lexer.Peek("update") || _lexer.Peek("transform", "with") ? Unsupported("The operators 'update' and 'transform with'")
        : _lexer.Peek("otherwise") ? Unsupported("Expressions with 'otherwise'")
        : _lexer.Expected(expected);

    private QueryException Unsupported(string what, int? offset = null) =>
        _lexer.Error($"{what} are not supported.", offset ?? _lexer.Next(), ErrorCodes.Unsupported);
}
