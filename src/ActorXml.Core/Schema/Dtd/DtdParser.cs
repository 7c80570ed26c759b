// A part of the DTD that cannot be read is passed over, and so is a declaration that makes no sense without it. The
// declarations after it still count, although XML tells a parser to ignore them: documents rely on the entities that they
// declare themselves, whether or not a remote module can be had.

using ActorXml.Core.Documents;

namespace ActorXml.Core.Schema;

/// <summary>Reads a DOCTYPE or a DTD file into the input's <see cref="Dtd"/>.</summary>
internal sealed class DtdParser(InputStack input)
{
    // Giving up a declaration takes as long as reading about this many characters, and entities can repeat it.
    private const int AbandonmentCost = 1000;

    public static readonly XmlLimits AlreadyChecked =
        new() { MaxEntityExpansion = long.MaxValue, MaxTextLength = int.MaxValue, MaxExpressionNesting = int.MaxValue };

    private readonly DtdTokens _tokens = new(input);
    private readonly ValueBuilder _value = new(input);

    // For each INCLUDE section that is open, the source in which it must end.
    private readonly Stack<Scanner> _sections = new();

    private Scanner Scanner => input.Current;

    public static Dtd ParseFile(Stream stream, ParseOptions options)
    {
        var decoder = new InputDecoder(stream, options.SourceName, isDocument: false, options.Cancellation);
        var scanner = new Scanner(decoder, options.SourceName, options.Limits.MaxTextLength) { Location = "" };
        scanner.Fill();
        scanner.Skip(decoder.Detected.Declaration.Text.Length);
        var input = new InputStack(scanner, options);
        new DtdParser(input).ReadDeclarations(internalSubset: false);
        return input.Dtd;
    }

    /// <summary>Reads again what an import accepted.</summary>
    public static Dtd ParseKept(XmlDeclaration declaration, string doctype, KeptFiles files)
    {
        var input = new InputStack(new Scanner(doctype, "DOCTYPE"), new ParseOptions("DOCTYPE", AlreadyChecked) { Files = files }) { Declaration = declaration };
        new DtdParser(input).ReadDoctype();
        return input.Dtd;
    }

    public void ReadDoctype()
    {
        Scanner.Skip("<!DOCTYPE".Length);
        _tokens.RequireSpace();
        input.Dtd.RootName = _tokens.ReadName("the name of the root element");
        input.KnowsXhtml = input.Dtd.RootName == "html";
        var (publicId, systemId) = _tokens.SkipSpace() && Scanner.Peek() is not ('[' or '>') ? _tokens.ReadExternalId(systemIdOptional: false) : default;
        Scanner.ReadSpace();
        if (Scanner.TrySkip('['))
        {
            ReadDeclarations(internalSubset: true);
            Scanner.ReadSpace();
        }

        Scanner.Expect('>', "to end the DOCTYPE");
        if (systemId is not null && input.TryPushDeclarations(new DtdEntity("DTD", null) { PublicId = publicId, SystemId = systemId }))
        {
            ReadDeclarations(internalSubset: false);
            input.Pop();
        }
    }

    private void ReadDeclarations(bool internalSubset)
    {
        var subset = Scanner;
        while (true)
        {
            Scanner.ReadSpace();
            _tokens.StartDeclaration();
            if (Scanner.Peek() < 0)
            {
                if (_sections.TryPeek(out var home) && home == Scanner)
                    throw Scanner.Expected("']]>' to end the conditional section");
                if (Scanner != subset)
                    input.Pop();
                else if (internalSubset)
                    throw Scanner.Expected("']' to end the internal subset");
                else
                    return;
            }
            else if (Scanner.Peek() == '%' && XmlChars.IsNameStart(Scanner.Peek(1)))
            {
                _tokens.EnterParameter(withinDeclaration: false);
            }
            else if (_sections.TryPeek(out var home) && home == Scanner && Scanner.TrySkip("]]>"))
            {
                _sections.Pop();
            }
            else if (internalSubset && Scanner == subset && Scanner.TrySkip(']'))
            {
                return;
            }
            else
            {
                ReadMarkup(conditionalAllowed: !internalSubset || Scanner != subset);
            }
        }
    }

    private void ReadMarkup(bool conditionalAllowed)
    {
        _value.Clear();
        if (Scanner.TrySkip("<!--"))
        {
            Markup.ReadComment(Scanner, _value, TextStyle.Default);
        }
        else if (Scanner.TrySkip("<?"))
        {
            Markup.ReadTarget(Scanner);
            Markup.ReadInstruction(Scanner, _value, TextStyle.Default);
        }
        else if (conditionalAllowed && Scanner.TrySkip("<!["))
        {
            ReadConditionalSection();
        }
        else
        {
            try
            {
                ReadDeclaration();
                _tokens.EndDeclaration();
            }
            catch (ActorXmlException) when (_tokens.LacksPart && input.Expanded <= input.Limits.MaxEntityExpansion)
            {
                input.Charge(AbandonmentCost);
                _tokens.AbandonDeclaration();
            }
        }
    }

    private void ReadDeclaration()
    {
        if (Scanner.TrySkip("<!ELEMENT"))
            input.Dtd.Add(new ElementDeclarationParser(_tokens, input.Limits.MaxExpressionNesting).Read());
        else if (Scanner.TrySkip("<!ATTLIST"))
            new AttributeListParser(input, _tokens).Read();
        else if (Scanner.TrySkip("<!ENTITY"))
            ReadEntity();
        else if (Scanner.TrySkip("<!NOTATION"))
            ReadNotation();
        else
            throw Scanner.Expected("a declaration (<!ELEMENT, <!ATTLIST, <!ENTITY or <!NOTATION)");
    }

    private void ReadEntity()
    {
        string? declaredIn = Scanner.Location;
        _tokens.RequireSpace();
        bool isParameter = Scanner.TrySkip('%');
        if (isParameter)
            _tokens.RequireSpace();
        var entity = new DtdEntity(_tokens.ReadNameWithoutColon("the name of an entity"), null) { DeclaredIn = declaredIn };
        _tokens.RequireSpace();
        if (Scanner.Peek() is '"' or '\'')
        {
            entity = entity with { Value = _tokens.ReadEntityValue(_value) };
        }
        else
        {
            var (publicId, systemId) = _tokens.ReadExternalId(systemIdOptional: false);
            entity = entity with { PublicId = publicId, SystemId = systemId };
            if (!isParameter && _tokens.SkipSpace() && Scanner.TrySkip("NDATA"))
            {
                _tokens.RequireSpace();
                entity = entity with { Notation = _tokens.ReadName("the name of a notation") };
            }
        }

        // With a part of its value unknown, it is better missing than wrong.
        if (_tokens.LacksPart)
            return;
        if (isParameter)
            _tokens.DeclareParameter(entity);
        else
            input.Dtd.Add(entity);
    }

    private void ReadNotation()
    {
        _tokens.RequireSpace();
        string name = _tokens.ReadNameWithoutColon("the name of a notation");
        _tokens.RequireSpace();
        var (publicId, systemId) = _tokens.ReadExternalId(systemIdOptional: true);
        input.Dtd.Add(new DtdNotation(name, publicId, systemId));
    }

    private void ReadConditionalSection()
    {
        _tokens.SkipSpace();
        bool include = Scanner.TrySkip("INCLUDE");
        if (!include && !Scanner.TrySkip("IGNORE") && !_tokens.LacksPart)
            throw Scanner.Expected("INCLUDE or IGNORE");
        _tokens.SkipSpace();
        Scanner.Expect('[', "to open the conditional section");
        if (include)
        {
            _sections.Push(_tokens.Home);
            return;
        }

        for (int depth = 1; depth > 0;)
        {
            if (Scanner.TrySkip("<!["))
                depth++;
            else if (Scanner.TrySkip("]]>"))
                depth--;
            else if (Scanner.Peek() >= 0)
                Scanner.Skip(1);
            else if (Scanner != _tokens.Home)
                input.Pop();
            else
                throw Scanner.Expected("']]>' to end the ignored section");
        }
    }
}
