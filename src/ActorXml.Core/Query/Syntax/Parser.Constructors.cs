using System.Text;
using ActorXml.Core.Documents;

namespace ActorXml.Core.Query;

// Direct and computed node constructors.
internal sealed partial class Parser
{
    private Syntax? XQueryPrimary()
    {
        int offset = _lexer.Position;
        switch (_lexer.Current)
        {
            case '<':
                return Direct();
            case '[':
                throw Unsupported("Maps and arrays");
            case '?':
                throw Unsupported("Lookups and partial function applications");
            case '`':
                throw Unsupported("String constructors");
            case '(' when _lexer.Ahead(1) == '#':
                throw Unsupported("Pragmas");
            case var c when !Lexical.IsNameStart(c):
                return null;
        }

        string word = _lexer.NCName();
        bool isWhole = _lexer.Current != ':';
        _lexer.Next();
        bool opens = _lexer.Current == '{';
        switch (isWhole ? word : "")
        {
            case "ordered" or "unordered" when opens:
                return Enclosed();
            case "document" or "text" or "comment" when opens:
                return new ConstructorSyntax(offset, word == "document" ? NodeKind.Document : KindTests[word]!.Value, null, null, [Enclosed()]);
            case "element" or "attribute" or "processing-instruction" when opens:
                return new ConstructorSyntax(offset, KindTests[word]!.Value, null, Enclosed(), [Enclosed()]);
            case "element" or "attribute" or "processing-instruction" when NameBeforeBrace() is { } name:
                return new ConstructorSyntax(offset, KindTests[word]!.Value, name, null, [Enclosed()]);
            case "namespace" when opens || NameBeforeBrace() is not null:
                throw Unsupported("Computed namespace constructors", offset);
            case "validate" when opens || NameBeforeBrace() is not null:
                throw Unsupported("Validate expressions", offset);
            case "map" or "array" when opens:
                throw Unsupported("Maps and arrays", offset);
            case "function" when _lexer.Current == '(':
                throw Unsupported("Function items", offset);
            case "schema-element" or "schema-attribute" when _lexer.Current == '(':
                throw Unsupported("Kind tests with a schema type", offset);
            default:
                _lexer.Position = offset;
                return null;
        }
    }

    private NameSyntax? NameBeforeBrace() =>
        Lexical.IsNameStart(_lexer.Current) && _lexer.Name() is var name && _lexer.Peek("{") ? name : null;

    private Syntax Enclosed()
    {
        int offset = _lexer.Next();
        _lexer.Expect("{");
        return _lexer.Take("}") ? new SequenceSyntax(offset, []) : Closed("}");
    }

    private ConstructorSyntax Direct()
    {
        int offset = _lexer.Position;
        if (_lexer.TakeRaw("<!--"))
        {
            string comment = _lexer.Until("--", "The comment");
            return _lexer.TakeRaw(">")
                ? new ConstructorSyntax(offset, NodeKind.Comment, null, null, [Text(offset, comment)])
                : throw _lexer.Error("A comment cannot contain '--'.", _lexer.Position - 2);
        }

        if (_lexer.TakeRaw("<?"))
        {
            var target = new NameSyntax(offset + 2, "", _lexer.NCName());
            if (target.Local.Equals("xml", StringComparison.OrdinalIgnoreCase))
                throw _lexer.Error("A processing instruction cannot be named 'xml'.", offset);
            if (!_lexer.SkipSpace() && !_lexer.Sees("?>"))
                throw _lexer.Expected("a space or '?>'");
            return new ConstructorSyntax(offset, NodeKind.ProcessingInstruction, target, null, [Text(offset, _lexer.Until("?>", "The processing instruction"))]);
        }

        Descend();
        _lexer.Position++;
        var name = TagName();
        List<NamespaceSyntax> namespaces = [];
        List<Syntax> content = [];
        while (_lexer.SkipSpace() && Lexical.IsNameStart(_lexer.Current))
            DirectAttribute(namespaces, content);
        int attributes = content.Count;
        if (!_lexer.TakeRaw("/>"))
        {
            if (!_lexer.TakeRaw(">"))
                throw _lexer.Expected("'>'");
            DirectContent(name, content);
        }

        _nesting--;
        return new ConstructorSyntax(offset, NodeKind.Element, name, null, content) { Namespaces = namespaces, DirectAttributes = attributes };
    }

    private NameSyntax TagName() => Lexical.IsNameStart(_lexer.Current) && !_lexer.Sees("Q{") ? _lexer.Name() : throw _lexer.Expected("a name");

    private static LiteralSyntax Text(int offset, string text) => new(offset, LiteralKind.String, text);

    private void DirectAttribute(List<NamespaceSyntax> namespaces, List<Syntax> attributes)
    {
        var name = TagName();
        _lexer.SkipSpace();
        if (!_lexer.TakeRaw("="))
            throw _lexer.Expected("'='");
        _lexer.SkipSpace();
        char quote = _lexer.Current is '"' or '\'' ? _lexer.Current : throw _lexer.Expected("a value in quotes");
        _lexer.Position++;

        List<Syntax> parts = [];
        var text = new StringBuilder();
        while (_lexer.Current != quote || _lexer.Ahead(1) == quote)
        {
            char c = _lexer.Current;
            if (_lexer.AtEnd || c == '<')
                throw _lexer.Expected("the end of the attribute value");
            if (c == '{' && _lexer.Ahead(1) != '{')
            {
                if (text.Length > 0)
                    parts.Add(Text(name.Offset, text.ToString()));
                text.Clear();
                parts.Add(Enclosed());
                continue;
            }

            if (c == quote)
                _lexer.Position++;
            AppendContent(text);
            if (Lexical.IsSpace(c))
                text[text.Length - 1] = ' ';
        }

        _lexer.Position++;
        if (name.Prefix != "xmlns" && name.ToString() != "xmlns")
        {
            if (text.Length > 0)
                parts.Add(Text(name.Offset, text.ToString()));
            attributes.Add(new ConstructorSyntax(name.Offset, NodeKind.Attribute, name, null, parts));
        }
        else if (parts.Count > 0)
            throw _lexer.Error("A namespace declaration cannot contain an expression.", name.Offset, "XQST0022");
        else if (name.Prefix.Length > 0 && text.Length == 0)
            throw _lexer.Error("A prefix cannot be bound to the empty URI.", name.Offset, "XQST0085");
        else
            Declare(namespaces, new NamespaceSyntax(name.Offset, name.Prefix.Length == 0 ? "" : name.Local, text.ToString()), "XQST0071");
    }

    private void DirectContent(NameSyntax element, List<Syntax> content)
    {
        var text = new StringBuilder();
        bool isBoundarySpace = true;
        while (true)
        {
            char c = _lexer.Current;
            if (_lexer.AtEnd)
                throw _lexer.Error($"The element <{element}> is not closed.", element.Offset);
            if (_lexer.TakeRaw("<![CDATA["))
            {
                text.Append(_lexer.Until("]]>", "The CDATA section"));
                isBoundarySpace = false;
            }
            else if (c == '<' || (c == '{' && _lexer.Ahead(1) != '{'))
            {
                if (text.Length > 0 && (_keepsBoundarySpace || !isBoundarySpace))
                    content.Add(Text(element.Offset, text.ToString()));
                text.Clear();
                isBoundarySpace = true;
                if (_lexer.TakeRaw("</"))
                    break;
                content.Add(c == '<' ? Direct() : Enclosed());
            }
            else
            {
                isBoundarySpace &= Lexical.IsSpace(c);
                AppendContent(text);
            }
        }

        var closing = TagName();
        if (closing.ToString() != element.ToString())
            throw _lexer.Error($"The end tag </{closing}> does not match <{element}>.", closing.Offset, "XQST0118");
        _lexer.SkipSpace();
        if (!_lexer.TakeRaw(">"))
            throw _lexer.Expected("'>'");
    }

    private void AppendContent(StringBuilder text)
    {
        if (_lexer.Current is '{' or '}')
        {
            if (_lexer.Ahead(1) != _lexer.Current)
                throw _lexer.Error("Write '}}' for a closing brace in text.", _lexer.Position);
            _lexer.Position++;
        }

        _lexer.AppendCharacter(text);
    }
}
