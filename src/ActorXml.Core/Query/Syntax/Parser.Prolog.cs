using System.Text.RegularExpressions;
using ActorXml.Core.Documents;

namespace ActorXml.Core.Query;

// The declarations before an XQuery's body. Those that only steer parsing are settled here.
internal sealed partial class Parser
{
    public const string CodepointCollation = "http://www.w3.org/2005/xpath-functions/collation/codepoint";

    private readonly HashSet<string> _settings = [];
    private bool _keepsBoundarySpace;
    private bool _emptyGreatest;
    private string? _functionNamespace;

    private ModuleSyntax Module()
    {
        Version();
        List<NamespaceSyntax> namespaces = [];
        List<VariableDeclarationSyntax> variables = [];
        List<FunctionSyntax> functions = [];
        for (int offset = _lexer.Next(); ; offset = _lexer.Next())
        {
            if (_lexer.Peek("import", "module") || _lexer.Peek("import", "schema") || _lexer.Peek("module", "namespace"))
                throw Unsupported("Modules and schema imports");

            bool isHeadOver = variables.Count + functions.Count > 0;
            if (_lexer.Take("declare", "variable"))
                variables.Add(VariableDeclaration());
            else if (_lexer.Take("declare", "function"))
                functions.Add(Function(isUpdating: false));
            else if (_lexer.Peek("declare", "updating") || _lexer.Peek("declare", "%"))
                Annotated(variables, functions);
            else if (!NamespaceDeclaration(namespaces, offset) && !Default(namespaces, offset) && !Setting())
                return new ModuleSyntax(namespaces, _functionNamespace, variables, functions, Expression());
            else if (isHeadOver)
                throw _lexer.Error("Namespaces and settings are declared before any variable or function.", offset);
            Expect(";");
        }
    }

    private void Version()
    {
        int offset = _lexer.Next();
        if (!_lexer.Peek("xquery", "version") && !_lexer.Peek("xquery", "encoding"))
            return;
        _lexer.Expect("xquery");
        if (_lexer.Take("version") && _lexer.StringLiteral() is not ("1.0" or "3.0" or "3.1") and var version)
            throw _lexer.Error($"XQuery version '{version}' is not supported.", offset, "XQST0031");
        if (_lexer.Take("encoding") && _lexer.StringLiteral() is var encoding && !Regex.IsMatch(encoding, @"^[A-Za-z][A-Za-z0-9._-]*\z"))
            throw _lexer.Error($"'{encoding}' is not the name of an encoding.", offset, "XQST0087");
        _lexer.Expect(";");
    }

    private bool NamespaceDeclaration(List<NamespaceSyntax> namespaces, int offset)
    {
        if (!_lexer.Take("declare", "namespace"))
            return false;
        _lexer.Next();
        string prefix = _lexer.NCName();
        _lexer.Expect("=");
        if (prefix == "xml")
            throw Reserved(offset);
        Declare(namespaces, new NamespaceSyntax(offset, prefix, _lexer.StringLiteral()), "XQST0033");
        return true;
    }

    private bool Default(List<NamespaceSyntax> namespaces, int offset)
    {
        if (!_lexer.Take("declare", "default"))
            return false;
        if (_lexer.Take("element", "namespace"))
            Declare(namespaces, new NamespaceSyntax(offset, "", _lexer.StringLiteral()), "XQST0066");
        else if (TakeOnce("function", "namespace", "XQST0066"))
            _functionNamespace = _lexer.StringLiteral() is not (QName.XmlUri or QName.XmlnsUri) and var uri ? uri : throw Reserved(offset);
        else if (TakeOnce("order", "empty", "XQST0069"))
            _emptyGreatest = Either("greatest", "least");
        else if (_lexer.Peek("collation") && IsFirst("collation", offset, "XQST0038"))
            Collation();
        else
            throw _lexer.Peek("decimal-format") ? Unsupported("Decimal formats") : _lexer.Expected("'element namespace'");
        return true;
    }

    private bool TakeOnce(string first, string second, string repeatedCode) => _lexer.Next() is var offset && _lexer.Take(first, second) && IsFirst($"{first} {second}", offset, repeatedCode);

    private bool IsFirst(string setting, int offset, string repeatedCode) => _settings.Add(setting) ? true : throw _lexer.Error($"The prolog has '{setting}' twice.", offset, repeatedCode);

    private QueryException Reserved(int offset) => _lexer.Error("The prefixes 'xml' and 'xmlns' and their namespaces cannot be bound differently.", offset, "XQST0070");

    private bool Setting()
    {
        int offset = _lexer.Next();
        if (TakeOnce("declare", "boundary-space", "XQST0068"))
            _keepsBoundarySpace = Either("preserve", "strip");
        else if (TakeOnce("declare", "ordering", "XQST0065"))
            Either("ordered", "unordered");
        else if (TakeOnce("declare", "construction", "XQST0067"))
            Either("preserve", "strip");
        else if (TakeOnce("declare", "revalidation", "XUST0003"))
            return _lexer.Take("skip") ? true : throw Unsupported("Revalidation modes other than 'skip'", offset);
        else if (TakeOnce("declare", "copy-namespaces", "XQST0055"))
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
        if (declared.Prefix == "xmlns" || declared.Uri == QName.XmlnsUri || (declared.Prefix == "xml") != (declared.Uri == QName.XmlUri))
            throw Reserved(declared.Offset);
        if (namespaces.Exists(other => other.Prefix == declared.Prefix))
            throw _lexer.Error(declared.Prefix.Length == 0 ? "The default namespace is declared twice." : $"The prefix '{declared.Prefix}' is declared twice.", declared.Offset, duplicateCode);
        namespaces.Add(declared);
    }

    private void Annotated(List<VariableDeclarationSyntax> variables, List<FunctionSyntax> functions)
    {
        _lexer.Expect("declare");
        bool isUpdating = _lexer.Take("updating");
        int offset = _lexer.Next(), visibilities = 0;
        while (_lexer.Take("%"))
        {
            if (_lexer.Take("updating"))
                isUpdating = true;
            else if (_lexer.Take("private") || _lexer.Take("public"))
                visibilities++;
            else
                throw Unsupported("Annotations other than %updating, %public and %private");
        }

        if (visibilities > 1)
            throw _lexer.Error("A declaration is %public or %private only once.", offset, _lexer.Peek("variable") ? "XQST0116" : "XQST0106");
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
        var name = FunctionName(_lexer.Name());
        _lexer.Expect("(");
        var parameters = _lexer.Peek(")") ? [] : Separated(() => new ParameterSyntax(Variable(), TypeDeclaration()));
        _lexer.Expect(")");
        var result = TypeDeclaration();
        if (_lexer.Peek("external"))
            throw Unsupported("External functions");
        return new FunctionSyntax(name, parameters, result, isUpdating, Enclosed());
    }
}
