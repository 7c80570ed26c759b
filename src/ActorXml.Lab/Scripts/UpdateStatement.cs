using System.Text.RegularExpressions;

namespace ActorXml.Lab.Scripts;

/// <summary>The XQuery Update statements that the checker can follow: one primitive, for one node or for each on a path.</summary>
/// <param name="Text">The statement, as the engine gets it.</param>
/// <param name="Action">delete, rename, replace, replace value, or an insert's position.</param>
/// <param name="Path">Selects the targets.</param>
/// <param name="Argument">The new name, value or content.</param>
/// <param name="ForEach">Whether there may be any number of targets, rather than exactly one.</param>
internal sealed partial record UpdateStatement(string Text, string Action, string Path, string Argument, bool ForEach)
{
    public static UpdateStatement Parse(string text, Notation notation)
    {
        var match = Forms().Match(text);
        bool loops = match.Groups["each"].Success;
        if (!match.Success || (loops && match.Groups["path"].Value != match.Groups["variable"].Value))
        {
            throw new ActorXmlException(
                "The checker follows one insert, delete, rename or replace with a literal name, value or node, " +
                "either on a path or as in 'for $n in PATH return delete node $n'.");
        }

        string action = match.Groups["action"].Value, path = match.Groups[loops ? "each" : "path"].Value, argument = match.Groups["argument"].Value;
        notation.Compile(path);
        if (action == "rename")
            notation.Name(argument);
        else if (action is not ("delete" or "replace value"))
            notation.Content(argument);
        return new(text, action, path, argument, loops || action == "delete");
    }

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
