using ActorXml.Core.Documents;

namespace ActorXml.Core.Query;

// Paths, steps, node tests, primary expressions and types.
internal sealed partial class Parser
{
    private static readonly NodeTestSyntax AnyNode = new(Kind: null);

    private static readonly Dictionary<string, Axis> Axes = new()
    {
        ["self"] = Axis.Self,
        ["child"] = Axis.Child,
        ["descendant"] = Axis.Descendant,
        ["descendant-or-self"] = Axis.DescendantOrSelf,
        ["attribute"] = Axis.Attribute,
        ["namespace"] = Axis.Namespace,
        ["following-sibling"] = Axis.FollowingSibling,
        ["following"] = Axis.Following,
        ["parent"] = Axis.Parent,
        ["ancestor"] = Axis.Ancestor,
        ["ancestor-or-self"] = Axis.AncestorOrSelf,
        ["preceding-sibling"] = Axis.PrecedingSibling,
        ["preceding"] = Axis.Preceding,
    };

    private static readonly Dictionary<string, NodeKind?> KindTests = new()
    {
        ["node"] = null,
        ["text"] = NodeKind.Text,
        ["comment"] = NodeKind.Comment,
        ["processing-instruction"] = NodeKind.ProcessingInstruction,
        ["element"] = NodeKind.Element,
        ["attribute"] = NodeKind.Attribute,
        ["document-node"] = NodeKind.Document,
        ["namespace-node"] = NodeKind.Namespace,
    };

    /// <summary>Like those of the kind tests, these words start something else when a bracket follows.</summary>
    private static readonly HashSet<string> NoFunctionNames = ["array", "empty-sequence", "function", "if", "item", "map", "schema-attribute", "schema-element", "switch", "typeswitch"];

    private Syntax Path()
    {
        int offset = _lexer.Next();
        List<Syntax> steps = [];
        Syntax start;
        if (_lexer.Current == '/')
        {
            start = new RootSyntax(offset);
            if (!_lexer.Sees("//"))
            {
                _lexer.Position++;
                if (!StartsStep())
                    return start;
                steps.Add(Step(isFirst: false));
            }
        }
        else
        {
            start = Step(isFirst: true);
            if (start is StepSyntax)
            {
                steps.Add(start);
                start = new ContextSyntax(offset);
            }
        }

        while (_lexer.Take("/"))
        {
            if (_lexer.TakeRaw("/"))
                steps.Add(new StepSyntax(_lexer.Position - 2, Axis.DescendantOrSelf, AnyNode, []));
            steps.Add(Step(isFirst: false));
        }

        return steps.Count == 0 ? start : new PathSyntax(offset, start, steps);
    }

    private bool StartsStep()
    {
        _lexer.Next();
        char c = _lexer.Current;
        return Lexical.IsNameStart(c) || c is '*' or '@' or '.' || (_isXQuery && (c is '$' or '(' or '"' or '\'' || Lexical.IsDigit(c) || (c == '<' && _lexer.Ahead(1) is not ('<' or '='))));
    }

    private Syntax Step(bool isFirst)
    {
        int offset = _lexer.Next();
        if (_lexer.TakeRaw(".."))
            return new StepSyntax(offset, Axis.Parent, AnyNode, _isXQuery ? Predicates() : []);
        if (_lexer.Current == '.' && !Lexical.IsDigit(_lexer.Ahead(1)) && !_isXQuery)
        {
            _lexer.Position++;
            return isFirst ? new ContextSyntax(offset) : new StepSyntax(offset, Axis.Self, AnyNode, []);
        }

        if ((isFirst || _isXQuery) && Primary() is { } primary)
        {
            var predicates = Predicates();
            if (_isXQuery && _lexer.Current is '(' or '?')
                throw Unsupported(_lexer.Current == '(' ? "Dynamic function calls" : "Maps and arrays");
            return predicates.Count == 0 ? primary : new FilterSyntax(offset, primary, predicates);
        }

        var axis = _lexer.Take("@") ? Axis.Attribute : NamedAxis();
        if (axis is null && !Lexical.IsNameStart(_lexer.Current) && _lexer.Current != '*')
            throw _lexer.Expected(isFirst ? "an expression" : "a step");
        var test = KindTest() ?? new NodeTestSyntax(
            axis switch { Axis.Attribute => NodeKind.Attribute, Axis.Namespace => NodeKind.Namespace, _ => NodeKind.Element },
            NameTest());
        return new StepSyntax(offset, axis ?? (test.Kind == NodeKind.Attribute ? Axis.Attribute : Axis.Child), test, Predicates());
    }

    private Axis? NamedAxis()
    {
        int start = _lexer.Position;
        if (WordBefore("::") is not { } name)
            return null;
        return Axes.TryGetValue(name, out var axis) ? axis : throw _lexer.Error($"There is no axis '{name}'.", start);
    }

    /// <summary>Takes an unprefixed name and the symbol after it, or nothing.</summary>
    private string? WordBefore(string symbol)
    {
        int start = _lexer.Next();
        if (Lexical.IsNameStart(_lexer.Current) && _lexer.NCName() is var word && _lexer.Take(symbol))
            return word;
        _lexer.Position = start;
        return null;
    }

    private NameSyntax NameTest()
    {
        int start = _lexer.Next();
        if (_lexer.TakeRaw("*"))
            return new NameSyntax(start, "*", _isXQuery && Lexical.IsNameStart(_lexer.Ahead(1)) && _lexer.TakeRaw(":") ? _lexer.NCName() : "*");
        var name = _lexer.Name(allowsWildcard: true);
        return name is { Prefix: "", Uri: null } && _lexer.TakeRaw(":*") ? new NameSyntax(start, name.Local, "*") : name;
    }

    private bool IsKindTest(string word) =>
        KindTests.TryGetValue(word, out var kind) && (_isXQuery || kind is null or >= NodeKind.Text);

    private NodeTestSyntax? KindTest()
    {
        int start = _lexer.Next();
        string? word = WordBefore("(");
        if (word is null || !IsKindTest(word))
        {
            _lexer.Position = start;
            return null;
        }

        var kind = KindTests[word];
        NameSyntax? name = null;
        if (!_lexer.Peek(")"))
        {
            if (kind is NodeKind.Element or NodeKind.Attribute)
                name = NameTest();
            else if (kind == NodeKind.ProcessingInstruction)
                name = new NameSyntax(start, "", _isXQuery && Lexical.IsNameStart(_lexer.Current) ? _lexer.NCName() : _lexer.StringLiteral(), "");
            if (_isXQuery && (kind == NodeKind.Document || _lexer.Peek(",")))
                throw Unsupported("Kind tests with a schema type or a content test");
        }

        _lexer.Expect(")");
        return new NodeTestSyntax(kind, name);
    }

    private List<Syntax> Predicates()
    {
        List<Syntax> predicates = [];
        while (_lexer.Take("["))
        {
            predicates.Add(Expression());
            Expect("]");
        }

        return predicates;
    }

    private Syntax? Primary()
    {
        int offset = _lexer.Position;
        char c = _lexer.Current;
        if (Lexical.IsDigit(c) || (c == '.' && Lexical.IsDigit(_lexer.Ahead(1))))
            return _lexer.Number();
        if (c is '"' or '\'')
            return new LiteralSyntax(offset, LiteralKind.String, _lexer.StringLiteral());
        if (c == '$')
            return VariableReference(offset);
        if (_lexer.TakeRaw("."))
            return new ContextSyntax(offset);
        if (_isXQuery && XQueryPrimary() is { } special)
            return special;
        if (_lexer.TakeRaw("("))
        {
            var inner = _isXQuery && _lexer.Peek(")") ? new SequenceSyntax(offset, []) : Expression();
            Expect(")");
            return inner;
        }

        if (!Lexical.IsNameStart(c))
            return null;
        var name = _lexer.Name(allowsWildcard: true);
        if (_isXQuery && _lexer.Peek("#"))
            throw Unsupported("Function items", offset);
        if (_lexer.Peek("(") && !IsKindTest(name.ToString()))
            return new CallSyntax(offset, FunctionName(name), Arguments());
        _lexer.Position = offset;
        return null;
    }

    private NameSyntax FunctionName(NameSyntax name)
    {
        if (!_isXQuery || name is not { Prefix: "", Uri: null } || !(KindTests.ContainsKey(name.Local) || NoFunctionNames.Contains(name.Local)))
            return name;
        throw name.Local.StartsWith("schema-", StringComparison.Ordinal)
            ? Unsupported("Kind tests with a schema type or a content test", name.Offset)
            : _lexer.Error($"A function cannot be named '{name}' without a prefix.", name.Offset);
    }

    private VariableSyntax VariableReference(int offset)
    {
        var name = Variable();
        _variableUses[name.Local] = _variableUses.TryGetValue(name.Local, out int uses) ? uses + 1 : 1;
        return new(offset, name);
    }

    private NameSyntax Variable()
    {
        _lexer.Expect("$");
        return _isXQuery || Lexical.IsNameStart(_lexer.Current) ? _lexer.Name() : throw _lexer.Expected("a name");
    }

    private List<Syntax> Arguments()
    {
        _lexer.Expect("(");
        var arguments = _lexer.Peek(")") ? [] : Separated(Single);
        Expect(")");
        return arguments;
    }

    private TypeSyntax SingleType()
    {
        var name = _lexer.Name();
        return new TypeSyntax(name.ToString(), name, null, _lexer.Take("?") ? Occurrence.Optional : Occurrence.One);
    }

    private TypeSyntax? TypeDeclaration() => _lexer.Take("as") ? SequenceType() : null;

    private TypeSyntax SequenceType()
    {
        int start = _lexer.Next();
        NameSyntax? atomic = null;
        var node = KindTest();
        string? word = node is null ? WordBefore("(") : KindTests.First(test => test.Value == node.Kind).Key;
        if (word is null)
            atomic = _lexer.Name();
        else if (node is null && word is not ("item" or "empty-sequence"))
            throw Unsupported($"Types of the form {word}(...)", start);
        else if (node is null)
            _lexer.Expect(")");

        string text = atomic?.ToString() ?? $"{word}({node?.Name})";
        return word == "empty-sequence" ? new TypeSyntax(text, null, null, Occurrence.None)
            : _lexer.Take("?") ? new TypeSyntax(text + "?", atomic, node, Occurrence.Optional)
            : _lexer.Take("*") ? new TypeSyntax(text + "*", atomic, node, Occurrence.Any)
            : _lexer.Take("+") ? new TypeSyntax(text + "+", atomic, node, Occurrence.AtLeastOne)
            : new TypeSyntax(text, atomic, node, Occurrence.One);
    }
}
