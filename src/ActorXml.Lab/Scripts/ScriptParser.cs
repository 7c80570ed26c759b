using System.Text.RegularExpressions;
using System.Xml;
using System.Xml.Linq;
using ActorXml.Core.Transactions;

namespace ActorXml.Lab.Scripts;

/// <summary>Reads one script, line by line.</summary>
internal sealed partial class ScriptParser(string source)
{
    public const string DefaultDocument = "doc";

    private readonly List<(string Name, string Xml)> _documents = [];
    private readonly Dictionary<string, string> _namespaces = [];
    private readonly List<string> _validated = [], _authors = [];
    private readonly Dictionary<string, string> _schemas = [];
    private readonly List<ScriptStep> _steps = [];
    private Isolation _isolation;

    public Scenario Parse(string script)
    {
        string[] lines = script.ReplaceLineEndings("\n").Split('\n');
        for (int next = 0; next < lines.Length;)
        {
            string line = lines[next++].Trim();
            int number = next;
            try
            {
                if (line.Length == 0 || line[0] == '#')
                    continue;
                if (Setting().Match(line) is { Success: true } setting)
                    Set(setting.Groups["key"].Value, setting.Groups["name"].Value, Continued(setting.Groups["value"].Value, lines, ref next));
                else if (Expected().Match(line) is { Success: true } expected)
                    Expect(expected.Groups["protocols"].Value, expected.Groups["text"].Value);
                else
                    _steps.Add(StepParser.Parse(line, number, _namespaces, _steps, _authors));
                if (_steps.Count > 0 && _documents.Count == 0)
                    throw new ActorXmlException("A step needs a document. Start with a line such as 'document: <r/>'.");
            }
            catch (Exception mistake) when (mistake is ActorXmlException or XmlException)
            {
                throw new ActorXmlException($"{source}, line {number}: {mistake.Message}", mistake);
            }
        }

        return _documents.Count == 0
            ? throw new ActorXmlException($"{source}, line 1: The script has no document. Start with a line such as 'document: <r/>'.")
            : new(source) { Documents = _documents, Validated = _validated, Schemas = _schemas, Authors = _authors, Namespaces = _namespaces, Steps = _steps, Isolation = _isolation };
    }

    /// <summary>Indented lines go on with a setting. The indentation is layout, so it never becomes a text node.</summary>
    private static string Continued(string value, string[] lines, ref int next)
    {
        for (; next < lines.Length && lines[next] is [' ' or '\t', ..] && lines[next].Trim() is [not '#', ..] more && !StepParser.LooksLikeStep(more) && !Setting().IsMatch(more); next++)
            value += value is "" or [.., '>'] ? more : $" {more}";
        return value;
    }

    [GeneratedRegex(@"^(?<key>document|namespace|isolation|validate|schema|authors)(\s+(?<name>[^\s:]+))?\s*:\s*(?<value>.*)$")]
    private static partial Regex Setting();

    [GeneratedRegex(@"^(?<protocols>[\w+ ,]*)=>\s*(?<text>.*)$")]
    private static partial Regex Expected();

    private void Set(string key, string name, string value)
    {
        if (_steps.Count > 0)
            throw new ActorXmlException($"'{key}' must come before the first step.");
        switch (key)
        {
            case "document":
                name = name.Length == 0 ? DefaultDocument : name;
                DocumentNames.Check(name);
                XDocument.Parse(value);
                _documents.Add(_documents.Exists(document => document.Name == name) ? throw new ActorXmlException($"There is a document '{name}' already.") : (name, value));
                break;
            case "validate":
                _validated.Add(_documents.Exists(document => document.Name == value) ? value : throw new ActorXmlException($"Write 'validate: NAME' after that document. One without a name is '{DefaultDocument}'."));
                break;
            case "schema":
                name = name.Length == 0 ? DefaultDocument : name;
                _schemas[name] = _documents.Exists(document => document.Name == name) ? value : throw new ActorXmlException("Write 'schema: TEXT' or 'schema NAME: TEXT' after that document.");
                break;
            case "authors":
                _authors.AddRange(value.Split([' ', ','], StringSplitOptions.RemoveEmptyEntries).Except(_authors));
                break;
            case "namespace":
                _namespaces[name is "" or "xml" or "xmlns" || value.Length == 0 ? throw new ActorXmlException("Write 'namespace PREFIX: URI', with a prefix of your own.") : XmlConvert.VerifyNCName(name)] = value;
                break;
            default:
                _isolation = value switch
                {
                    "serializable" => Isolation.Serializable,
                    "repeatable-read" => Isolation.RepeatableRead,
                    _ => throw new ActorXmlException($"There is no isolation '{value}'. Write serializable or repeatable-read."),
                };
                break;
        }
    }

    private void Expect(string protocols, string text)
    {
        if (_steps.Count == 0 || text.Length == 0)
            throw new ActorXmlException("'=>' follows a step, and is followed by an outcome. An empty result is written \"\".");
        Expectation expectation = new([.. protocols.Split([' ', ','], StringSplitOptions.RemoveEmptyEntries).SelectMany(ProtocolFamilies.Parse)], text);
        _steps[^1] = _steps[^1] with { Expected = [.. _steps[^1].Expected, expectation] };
    }
}
