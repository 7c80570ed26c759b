using System.Buffers;
using ActorXml.Core.Documents;

namespace ActorXml.Core.Schema;

/// <summary>The tokens within a declaration. A parameter entity may stand wherever white space may, and counts as some.</summary>
internal sealed class DtdTokens(InputStack input)
{
    private static readonly SearchValues<char> PublicIdChars =
        SearchValues.Create("abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789 \r\n-'()+,./:=?;!*#@$_%");

    private readonly Dictionary<string, DtdEntity> _parameters = [];

    public Scanner Scanner => input.Current;

    /// <summary>The source in which the present declaration began. It must not end before the declaration does.</summary>
    public Scanner Home { get; private set; } = input.Current;

    /// <summary>Whether the present declaration used a parameter entity whose text is unknown.</summary>
    public bool LacksPart { get; private set; }

    public void StartDeclaration() => (Home, LacksPart) = (Scanner, false);

    public void DeclareParameter(DtdEntity entity) => _parameters.TryAdd(entity.Name, entity);

    /// <summary>Reads the parameter entity reference at the cursor, and goes on in its text if that is known.</summary>
    public void EnterParameter(bool withinDeclaration)
    {
        if (withinDeclaration && Scanner.Location is null)
            throw Scanner.Error("in the internal subset, a parameter entity can only stand between declarations");
        string name = References.Read(Scanner)[1..^1].ToString();
        if (_parameters.TryGetValue(name, out var entity))
        {
            LacksPart |= !input.TryPushDeclarations(entity);
            return;
        }

        // It may well be declared in a file that could not be read. Otherwise nothing can be made of its declaration.
        if (input.Dtd.IsComplete && (withinDeclaration || input.Declaration.Standalone == "yes"))
            throw Scanner.Error($"the parameter entity '{Scanner.Excerpt(name)}' is not declared", -name.Length - 2);
        input.Dtd.IsComplete = false;
        LacksPart = true;
    }

    public bool SkipSpace()
    {
        for (bool skipped = false; ; skipped = true)
        {
            if (Scanner.Peek() < 0 && Scanner != Home)
                input.Pop();
            else if (Scanner.Peek() == '%' && XmlChars.IsNameStart(Scanner.Peek(1)))
                EnterParameter(withinDeclaration: true);
            else if (Scanner.ReadSpace().IsEmpty)
                return skipped;
        }
    }

    public void RequireSpace()
    {
        if (!SkipSpace())
            throw Scanner.Expected("white space");
    }

    public string ReadName(string what) => Scanner.ReadName(what).ToString();

    public string ReadNameWithoutColon(string what) => ReadName(what) is var name && name.Contains(':')
        ? throw Scanner.Error($"{what} cannot contain ':'", -name.Length)
        : name;

    public void EndDeclaration()
    {
        SkipSpace();
        Scanner.Expect('>', "to end the declaration");
    }

    /// <summary>Passes over the rest of a declaration that cannot be understood.</summary>
    public void AbandonDeclaration()
    {
        while (Scanner != Home)
            input.Pop();
        while (Scanner.Peek() >= 0 && !Scanner.TrySkip('>'))
        {
            if (Scanner.Peek() is '"' or '\'')
                Scanner.ReadQuoted("the value");
            else
                Scanner.Skip(1);
        }
    }

    public (string? PublicId, string? SystemId) ReadExternalId(bool systemIdOptional)
    {
        string? publicId = null;
        if (Scanner.TrySkip("PUBLIC"))
        {
            RequireSpace();
            var literal = Scanner.ReadQuoted("the public identifier");
            if (literal.IndexOfAnyExcept(PublicIdChars) is >= 0 and var at)
                throw Scanner.Error($"a public identifier cannot contain {XmlChars.Describe(literal[at])}", at - literal.Length - 1);
            publicId = XmlChars.CollapseSpaces(literal.ToString().Replace('\r', ' ').Replace('\n', ' '));
            bool spaced = SkipSpace();
            if (systemIdOptional && Scanner.Peek() == '>')
                return (publicId, null);
            if (!spaced)
                throw Scanner.Expected("white space and a system identifier (HTML does without one, XML does not)");
        }
        else if (Scanner.TrySkip("SYSTEM"))
        {
            RequireSpace();
        }
        else
        {
            throw Scanner.Expected("SYSTEM or PUBLIC");
        }

        return (publicId, Scanner.ReadQuoted("the system identifier").ToString());
    }

    /// <summary>Reads a quoted entity value. Character and parameter references are replaced now, general ones when it is used.</summary>
    public string ReadEntityValue(ValueBuilder value)
    {
        var start = Scanner;
        char quote = start.Take(1)[0];
        for (value.Clear(); Scanner != start || !start.TrySkip(quote);)
        {
            switch (Scanner.Peek())
            {
                case < 0 when Scanner == start:
                    throw start.Expected("the closing quote of an entity value");
                case < 0:
                    input.Pop();
                    break;
                case '%' when XmlChars.IsNameStart(Scanner.Peek(1)):
                    EnterParameter(withinDeclaration: true);
                    break;
                case '%':
                    throw Scanner.Error("an entity value cannot contain a plain '%'; write it as &#37;");
                case '&':
                    var reference = References.Read(Scanner);
                    if (reference[1] == '#')
                        value.Add(References.CharacterOf(reference));
                    else
                        value.Add(reference);
                    break;
                case '\r' when Scanner.Entity is null:
                    Scanner.ReadLineEndOrChar();
                    value.Add("\n");
                    break;
                default:
                    int plain = Scanner.Rest[1..].IndexOfAny([quote, '%', '&', '\r']);
                    value.Add(Scanner.Take(plain < 0 ? Scanner.Rest.Length : plain + 1));
                    break;
            }
        }

        return value.Value.ToString();
    }
}
