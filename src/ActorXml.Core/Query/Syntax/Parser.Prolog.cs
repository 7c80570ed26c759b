namespace ActorXml.Core.Query;

// The declarations before an XQuery's body. Those that only steer parsing are settled here.
internal sealed partial class Parser
{
    public const string CodepointCollation = "http://www.w3.org/2005/xpath-functions/collation/codepoint";

    private bool _keepsBoundarySpace;
    private bool _emptyGreatest;

    private ModuleSyntax Module()
    {
        Version();
        List<NamespaceSyntax> namespaces = [];
        List<VariableDeclarationSyntax> variables = [];
        List<FunctionSyntax> functions = [];
        string? functionNamespace = null;
        for (int offset = _lexer.Next(); ; offset = _lexer.Next())
        {
            if (_lexer.Peek("import", "module") || _lexer.Peek("import", "schema") || _lexer.Peek("module", "namespace"))
                throw Unsupported("Modules and schema imports");

            if (_lexer.Take("declare", "namespace"))
            {
                _lexer.Next();
                string prefix = _lexer.NCName();
                _lexer.Expect("=");
                Declare(namespaces, new NamespaceSyntax(offset, prefix, _lexer.StringLiteral()), "XQST0033");
            }
            else if (_lexer.Take("declare", "default"))
            {
                if (_lexer.Take("element", "namespace"))
                    Declare(namespaces, new NamespaceSyntax(offset, "", _lexer.StringLiteral()), "XQST0066");
                else if (_lexer.Take("function", "namespace"))
                    functionNamespace = _lexer.StringLiteral();
                else if (_lexer.Take("order", "empty"))
                    _emptyGreatest = Either("greatest", "least");
                else if (_lexer.Peek("collation"))
                    Collation();
                else
                    throw _lexer.Peek("decimal-format") ? Unsupported("Decimal formats") : _lexer.Expected("'element namespace'");
            }
            else if (_lexer.Take("declare", "variable"))
                variables.Add(VariableDeclaration());
            else if (_lexer.Take("declare", "function"))
                functions.Add(Function(isUpdating: false));
            else if (_lexer.Peek("declare", "updating") || _lexer.Peek("declare", "%"))
                Annotated(variables, functions);
            else if (!Setting())
                return new ModuleSyntax(namespaces, functionNamespace, variables, functions, Expression());
            Expect(";");
        }
    }

    private void Version()
    {
        int offset = _lexer.Next();
        if (!_lexer.Take("xquery", "version"))
            return;
        string version = _lexer.StringLiteral();
        if (version is not ("1.0" or "3.0" or "3.1"))
            throw _lexer.Error($"XQuery version '{version}' is not supported.", offset, "XQST0031");
        if (_lexer.Take("encoding"))
            _lexer.StringLiteral();
        _lexer.Expect(";");
    }

    private bool Setting()
    {
        int offset = _lexer.Next();
        if (_lexer.Take("declare", "boundary-space"))
            _keepsBoundarySpace = Either("preserve", "strip");
        else if (_lexer.Take("declare", "ordering"))
            Either("ordered", "unordered");
        else if (_lexer.Take("declare", "construction"))
            Either("preserve", "strip");
        else if (_lexer.Take("declare", "revalidation"))
            return _lexer.Take("skip") ? true : throw Unsupported("Revalidation modes other than 'skip'", offset);
        else if (_lexer.Take("declare", "copy-namespaces"))
            return _lexer.Take("preserve", ",") && _lexer.Take("inherit") ? true : throw Unsupported("Modes of copy-namespaces other than 'preserve, inherit'", offset);
        else if (Array.Find(["option", "base-uri", "context", "decimal-format", "ft-option"], word => _lexer.Peek("declare", word)) is { } word)
            throw Unsupported($"Declarations of the form 'declare {word}'");
        else
            return false;
        return true;
    }

    private bool Either(string yes, string no) =>
        _lexer.Take(yes) || (_lexer.Take(no) ? false : throw _lexer.Expected($"'{yes}' or '{no}'"));

    private void Declare(List<NamespaceSyntax> namespaces, NamespaceSyntax declared, string duplicateCode)
    {
        if (declared.Prefix == "xmlns" || declared.Uri == Documents.QName.XmlnsUri || (declared.Prefix == "xml") != (declared.Uri == Documents.QName.XmlUri))
            throw _lexer.Error("The prefixes 'xml' and 'xmlns' and their namespaces cannot be bound differently.", declared.Offset, "XQST0070");
        if (namespaces.Exists(other => other.Prefix == declared.Prefix))
            throw _lexer.Error(declared.Prefix.Length == 0 ? "The default namespace is declared twice." : $"The prefix '{declared.Prefix}' is declared twice.", declared.Offset, duplicateCode);
        namespaces.Add(declared);
    }

    private void Annotated(List<VariableDeclarationSyntax> variables, List<FunctionSyntax> functions)
    {
        _lexer.Expect("declare");
        bool isUpdating = _lexer.Take("updating");
        while (_lexer.Take("%"))
        {
            if (_lexer.Take("updating"))
                isUpdating = true;
            else if (!_lexer.Take("private") && !_lexer.Take("public"))
                throw Unsupported("Annotations other than %updating, %public and %private");
        }

        if (!isUpdating && _lexer.Take("variable"))
        {
            variables.Add(VariableDeclaration());
            return;
        }

        _lexer.Expect("function");
        functions.Add(Function(isUpdating));
    }

    private VariableDeclarationSyntax VariableDeclaration()
    {
        var name = Variable();
        var type = TypeDeclaration();
        bool isExternal = _lexer.Take("external");
        return new VariableDeclarationSyntax(name, type, isExternal, isExternal && !_lexer.Peek(":=") ? null : After(":="));
    }

    private FunctionSyntax Function(bool isUpdating)
    {
        var name = _lexer.Name();
        _lexer.Expect("(");
        var parameters = _lexer.Peek(")") ? [] : Separated(() => new ParameterSyntax(Variable(), TypeDeclaration()));
        _lexer.Expect(")");
        var result = TypeDeclaration();
        if (_lexer.Peek("external"))
            throw Unsupported("External functions");
        return new FunctionSyntax(name, parameters, result, isUpdating, Enclosed());
    }
}
