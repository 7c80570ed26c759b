using System.Globalization;
using System.Text.RegularExpressions;
using System.Xml;
using System.Xml.XPath;
using ActorXml.Core;
using ActorXml.Core.Query;

namespace ActorXml.Lab.Scripts;

/// <summary>Reads a step and checks its arguments, so that a mistake shows before anything runs.</summary>
internal static partial class StepParser
{
    public static bool LooksLikeStep(string line) => Shape().IsMatch(line);

    public static ScriptStep Parse(string line, int number, IReadOnlyDictionary<string, string> namespaces, IEnumerable<ScriptStep> before, IEnumerable<string>? authors = null)
    {
        if (Shape().Match(line.Trim()) is not { Success: true } match)
            throw new ActorXmlException($"'{line}' is not a step. A step is a transaction's name, a colon and a verb, as in 't1: get /r/@n'.");
        string transaction = match.Groups["transaction"].Value, name = match.Groups["verb"].Value, rest = match.Groups["rest"].Value;
        var earlier = before.Where(step => step.Transaction == transaction).ToList();
        if (earlier.Find(step => step.Verb.Ends) is { } end && name != Verbs.Cancel.Name)
            throw new ActorXmlException($"{transaction} has ended with '{end.Text}'. Give a new transaction a new name.");
        var verb = Verbs.All.GetValueOrDefault(name)
            ?? throw new ActorXmlException($"There is no verb '{name}'. The nearest are {string.Join(", ", NearNames.Of(name, Verbs.All.Keys).Take(3))}.");
        CheckPlace(verb, transaction, earlier, isAuthor: authors?.Contains(transaction) == true);

        var arguments = new string?[verb.Parameters.Length];
        for (int i = 0; i < arguments.Length; i++)
        {
            string kind = verb.Parameters[i].Trim('[', ']');
            int length = kind is "XPATH" or "TEXT" or "XML" or "DOCUMENT-XML" or "STATEMENT" or "XQUERY" or "OPERATIONS" ? rest.Length : WordLength(rest);
            if (length == 0 && kind == verb.Parameters[i])
                throw new ActorXmlException($"{kind} is missing. Write '{verb.Usage}'.");
            arguments[i] = length == 0 ? null : Checked(kind, rest[..length], new(namespaces), earlier);
            rest = rest[length..].TrimStart();
        }

        if (verb == Verbs.Retry && !before.Any(step => step.Transaction == arguments[0]))
            throw new ActorXmlException($"There is no transaction '{arguments[0]}' before this step, so it cannot be retried.");
        return rest.Length > 0
            ? throw new ActorXmlException($"'{rest}' is one argument too many. Write '{verb.Usage}'.")
            : new(number, transaction, match.Groups["text"].Value, verb, arguments);
    }

    [GeneratedRegex(@"^(?<transaction>[\w-]+):\s+(?<text>(?<verb>\S+)\s*(?<rest>.*))$")]
    private static partial Regex Shape();

    private static void CheckPlace(Verb verb, string transaction, List<ScriptStep> earlier, bool isAuthor)
    {
        if (isAuthor && verb.NeedsTransaction)
            throw new ActorXmlException($"{transaction} is an author, and '{verb.Name}' cannot be a cooperative step.");
        if (!isAuthor && verb == Verbs.Undo)
            throw new ActorXmlException($"Only an author can undo. Add 'authors: {transaction}' before the steps.");
        if (verb == Verbs.Snapshot && earlier.Count > 0)
            throw new ActorXmlException($"A snapshot stands outside transactions, and {transaction} has begun. Give it a name of its own.");
        if (earlier is [var first, ..] && first.Verb == Verbs.Snapshot && !verb.Ends && verb.Name is not ("get" or "query"))
            throw new ActorXmlException($"{transaction} is a snapshot, which has only 'get' and 'query'.");
    }

    /// <summary>Up to the first space that is outside quotes, brackets and parentheses.</summary>
    private static int WordLength(string text)
    {
        int depth = 0, at = 0;
        for (char? quote = null; at < text.Length && (quote is not null || depth > 0 || !char.IsWhiteSpace(text[at])); at++)
        {
            if (quote is not null)
                quote = text[at] == quote ? null : quote;
            else if (text[at] is '\'' or '"')
                quote = text[at];
            else
                depth += text[at] switch { '[' or '(' => 1, ']' or ')' => -1, _ => 0 };
        }

        return at;
    }

    private static string Checked(string kind, string argument, Notation notation, List<ScriptStep> earlier)
    {
        try
        {
            switch (kind)
            {
                case "TARGET" or "XPATH":
                    var (variable, path) = Notation.SplitVariable(argument);
                    if (variable is not null && !earlier.Exists(step => step.Verb.Parameters is ["$NAME"] && step.Arguments[0] == variable))
                        throw new ActorXmlException($"The transaction has no node {variable}. Name one first with 'keep {variable}'.");
                    if (notation.Compile(path).ReturnType != XPathResultType.NodeSet && kind == "TARGET")
                        throw new ActorXmlException($"'{argument}' gives a value, not nodes.");
                    break;
                case "$NAME" when Notation.SplitVariable(argument).Variable != argument:
                    throw new ActorXmlException($"'{argument}' is not a name for a node. Write one such as $a.");
                case "NUMBER" when !int.TryParse(argument, NumberStyles.None, CultureInfo.InvariantCulture, out int position) || position == 0:
                    throw new ActorXmlException($"'{argument}' is not a position. They count from 1.");
                case "TRANSACTION" when earlier.Count > 0:
                    throw new ActorXmlException("Only a transaction's first step can be a retry. Give the new attempt a name of its own.");
                case "NAME":
                    notation.Name(argument);
                    break;
                case "XML":
                    notation.Content(argument);
                    break;
                case "DOCUMENT-XML":
                    System.Xml.Linq.XDocument.Parse(argument);
                    break;
                case "STATEMENT" or "XQUERY":
                    CompiledQuery.Compile(argument, Language.XQuery, XmlLimits.Default);
                    break;
                case "OPERATIONS":
                    notation.Patch(argument);
                    break;
                case "TEXT":
                    return Notation.Unquote(argument);
            }

            return argument;
        }
        catch (Exception mistake) when (mistake is XmlException or XPathException or ArgumentException or QueryException)
        {
            throw new ActorXmlException($"'{argument}' is not a valid {kind}: {mistake.Message}", mistake);
        }
    }
}
