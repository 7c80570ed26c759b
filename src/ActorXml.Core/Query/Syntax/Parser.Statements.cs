namespace ActorXml.Core.Query;

// The XQuery expressions that start with a keyword: FLWOR, conditions, quantifiers and updates.
internal sealed partial class Parser
{
    private Syntax? Statement()
    {
        int offset = _lexer.Next();
        if (!Lexical.IsNameStart(_lexer.Current))
            return null;
        if (_lexer.Peek("for", "$") || _lexer.Peek("let", "$") || SeesWindow())
            return Flwor(offset);
        if (_lexer.Peek("some", "$") || _lexer.Peek("every", "$"))
            return new QuantifiedSyntax(offset, _lexer.NCName() == "every", Separated<ClauseSyntax>(() => For(allowsPosition: false)), After("satisfies"));
        if (_lexer.Take("if", "("))
            return new IfSyntax(offset, Closed(")"), After("then"), After("else"));
        if (_lexer.Take("switch", "("))
            return Switch(offset, byType: false);
        if (_lexer.Take("typeswitch", "("))
            return Switch(offset, byType: true);
        if (_lexer.Peek("try", "{"))
            throw Unsupported("Expressions with try and catch");
        return Update(offset);
    }

    private Syntax After(string keyword)
    {
        Expect(keyword);
        return Single();
    }

    private Syntax Closed(string bracket)
    {
        var inner = Expression();
        Expect(bracket);
        return inner;
    }

    private bool SeesWindow() => _lexer.Peek("for", "tumbling") || _lexer.Peek("for", "sliding");

    private FlworSyntax Flwor(int offset)
    {
        List<ClauseSyntax> clauses = [];
        while (true)
        {
            if (SeesWindow())
                throw Unsupported("Window clauses");
            if (_lexer.Take("for"))
                clauses.AddRange(Separated(() => For(allowsPosition: true)));
            else if (_lexer.Take("let"))
                clauses.AddRange(Separated(Let));
            else if (_lexer.Take("where"))
                clauses.Add(new WhereSyntax(Single()));
            else if (_lexer.Take("count"))
                clauses.Add(new CountSyntax(Variable()));
            else if (_lexer.Take("group", "by"))
                clauses.Add(new GroupSyntax(Separated(() => GroupKey(clauses))));
            else if (_lexer.Take("order", "by") || (_lexer.Take("stable", "order") && _lexer.Take("by")))
                clauses.Add(new OrderSyntax(Separated(OrderKey)));
            else
                return new FlworSyntax(offset, clauses, After("return"));
        }
    }

    private ForSyntax For(bool allowsPosition)
    {
        var variable = Variable();
        var type = TypeDeclaration();
        if (_lexer.Peek("allowing", "empty"))
            throw Unsupported("Clauses with 'allowing empty'");
        return new ForSyntax(variable, type, allowsPosition && _lexer.Take("at") ? Variable() : null, After("in"));
    }

    private LetSyntax Let() => new(Variable(), TypeDeclaration(), After(":="));

    /// <summary>A key with a value is short for a let clause before the grouping.</summary>
    private NameSyntax GroupKey(List<ClauseSyntax> clauses)
    {
        var variable = Variable();
        if (_lexer.Peek(":="))
            clauses.Add(new LetSyntax(variable, null, After(":=")));
        Collation();
        return variable;
    }

    private OrderKeySyntax OrderKey()
    {
        var key = Single();
        bool descending = !_lexer.Take("ascending") && _lexer.Take("descending");
        bool emptyGreatest = _lexer.Take("empty", "greatest") || (!_lexer.Take("empty", "least") && _emptyGreatest);
        Collation();
        return new OrderKeySyntax(key, descending, emptyGreatest);
    }

    private void Collation()
    {
        int offset = _lexer.Next();
        if (_lexer.Take("collation") && _lexer.StringLiteral() != CodepointCollation)
            throw Unsupported("Collations other than Unicode code points", offset);
    }

    private SwitchSyntax Switch(int offset, bool byType)
    {
        var operand = Closed(")");
        List<CaseSyntax> cases = [];
        do
        {
            Expect("case");
            List<Syntax> values = [];
            List<TypeSyntax> types = [];
            var variable = byType && _lexer.Peek("$") ? Variable() : null;
            if (variable is not null)
                _lexer.Expect("as");
            do
            {
                if (byType)
                    types.Add(SequenceType());
                else
                    values.Add(Single());
            }
            while (_lexer.Take(byType ? "|" : "case"));
            cases.Add(new CaseSyntax(values, types, variable, After("return")));
        }
        while (_lexer.Peek("case"));

        Expect("default");
        cases.Add(new CaseSyntax([], [], byType && _lexer.Peek("$") ? Variable() : null, After("return")));
        return new SwitchSyntax(offset, byType, operand, cases);
    }

    private Syntax? Update(int offset)
    {
        if (_lexer.Take("insert", "node") || _lexer.Take("insert", "nodes"))
        {
            var source = Single();
            var kind = _lexer.Take("as", "first") ? UpdateKind.InsertFirst
                : _lexer.Take("as", "last") ? UpdateKind.InsertLast
                : _lexer.Take("before") ? UpdateKind.InsertBefore
                : _lexer.Take("after") ? UpdateKind.InsertAfter
                : UpdateKind.InsertInto;
            return new UpdateSyntax(offset, kind, kind is UpdateKind.InsertBefore or UpdateKind.InsertAfter ? Single() : After("into"), source);
        }

        if (_lexer.Take("delete", "node") || _lexer.Take("delete", "nodes"))
            return new UpdateSyntax(offset, UpdateKind.Delete, Single(), null);
        if (_lexer.Take("replace", "node"))
            return new UpdateSyntax(offset, UpdateKind.Replace, Single(), After("with"));
        if (_lexer.Take("replace", "value"))
        {
            _lexer.Expect("of");
            return new UpdateSyntax(offset, UpdateKind.ReplaceValue, After("node"), After("with"));
        }

        if (_lexer.Take("rename", "node"))
            return new UpdateSyntax(offset, UpdateKind.Rename, Single(), After("as"));
        if (_lexer.Peek("copy", "$") && _lexer.Take("copy"))
            return new TransformSyntax(offset, Separated(() => new LetSyntax(Variable(), null, After(":="))), After("modify"), After("return"));
        if (Array.Exists(["insert", "delete", "replace", "value", "rename"], verb => _lexer.Peek("update", verb)))
            throw Unsupported("The 'update' statements of eXist-db");
        return null;
    }
}
