using System.Text.RegularExpressions;
using System.Xml;
using System.Xml.XPath;
using ActorXml.Lab.Scripts;

namespace ActorXml.Lab.Checking;

/// <summary>The XQuery Update statements that the model can follow: one primitive, for one node or for each on a path.</summary>
/// <param name="Action">delete, rename, replace, replace value, or an insert's position.</param>
/// <param name="Path">Selects the targets.</param>
/// <param name="Argument">The new name, value or content.</param>
/// <param name="ForEach">Whether there may be any number of targets, rather than exactly one.</param>
internal sealed partial record UpdateStatement(string Action, string Path, string Argument, bool ForEach)
{
    /// <summary>Null for any other statement.</summary>
    public static UpdateStatement? Parse(string text, Notation notation)
    {
        var match = Forms().Match(text);
        bool loops = match.Groups["each"].Success;
        if (!match.Success || (loops && match.Groups["path"].Value != match.Groups["variable"].Value))
            return null;

        string action = match.Groups["action"].Value, path = match.Groups[loops ? "each" : "path"].Value, argument = match.Groups["argument"].Value;
        if (ComparesOtherwiseInXQuery().IsMatch(path) || IsOtherContentInXQuery().IsMatch(argument))
            return null;
        try
        {
            notation.Compile(path);
            if (action == "rename")
                notation.Name(argument);
            else if (action is not ("delete" or "replace value"))
                notation.Content(argument);
            return new(action, path, argument, loops || action == "delete");
        }
        catch (Exception beyond) when (beyond is XmlException or XPathException or ArgumentException or ActorXmlException)
        {
            return null;
        }
    }

    /// <summary>XQuery orders strings, and refuses to compare a word with a number.</summary>
    [GeneratedRegex(@"[<>]|=\s*[-\d]|\d\s*!?=")]
    private static partial Regex ComparesOtherwiseInXQuery();

    /// <summary>XQuery evaluates what stands in braces, and drops white space between tags.</summary>
    [GeneratedRegex(@"[{}]|>\s+<")]
    private static partial Regex IsOtherContentInXQuery();

    [GeneratedRegex("""
        ^(for\s(?<variable>\$\w+)\sin\s(?<each>.+?)\sreturn\s)?(
            insert\snodes?\s(?<argument><.+>)\s(?<action>as\sfirst\sinto|as\slast\sinto|into|before|after)\s(?<path>.+)
          | (?<action>delete)\snodes?\s(?<path>.+)
          | (?<action>rename)\snode\s(?<path>.+)\sas\s'(?<argument>[^']+)'
          | (?<action>replace\svalue)\sof\snode\s(?<path>.+)\swith\s'(?<argument>[^'&]*)'
          | (?<action>replace)\snode\s(?<path>.+)\swith\s(?<argument><.+>)
        )$
        """, RegexOptions.IgnorePatternWhitespace)]
    private static partial Regex Forms();
}
