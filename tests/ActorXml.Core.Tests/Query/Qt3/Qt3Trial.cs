using System.Collections.Concurrent;
using System.Text.RegularExpressions;
using ActorXml.Core.Documents;
using ActorXml.Core.Query;
using ActorXml.Core.Tests.Documents;

namespace ActorXml.Core.Tests.Query.Qt3;

internal enum Qt3Verdict
{
    Passed,

    /// <summary>The query, or the check of its result, needs something that is refused by name or lies beyond a documented limit.</summary>
    Refused,

    /// <summary>It fails, but with another code than the case allows, or where it should not.</summary>
    WrongError,

    /// <summary>It gives a result, and not the right one.</summary>
    WrongAnswer,
}

/// <summary>Runs one case, and judges what comes of it.</summary>
internal sealed partial class Qt3Trial
{
    private static readonly string[] Refusals = [ErrorCodes.Unsupported, ErrorCodes.Limit, "XPST0017", "XPST0051"];
    private static readonly string[] Overflows = ["FOAR0002", "FOCA0001", "FOCA0003", "FODT0001", "FODT0002"];
    private static readonly ConcurrentDictionary<string, byte[]> Files = [];

    private readonly Qt3Case _case;
    private readonly Sequence _result;
    private readonly QueryException _error;

    public Qt3Trial(Qt3Case trial)
    {
        _case = trial;
        try
        {
            var context = trial.Context is null ? null : Stored.Parse(Files.GetOrAdd(trial.Context, file => File.ReadAllBytes(Qt3Case.PathOf(file)))).Document;
            _result = Run(trial.Query, context);
        }
        catch (QueryException error)
        {
            _error = error;
        }
    }

    /// <summary>With what came of it, in words.</summary>
    public (Qt3Verdict Verdict, string Outcome) Judge()
    {
        try
        {
            if (Holds(_case.Result))
                return (Qt3Verdict.Passed, "");
            return _error is null ? (Qt3Verdict.WrongAnswer, _result.Slice(0, Math.Min(_result.Count, 50)).Printed()) : Failing(_error);
        }
        catch (QueryException inCheck)
        {
            return Refusals.Contains(inCheck.Code) ? Failing(inCheck) : (Qt3Verdict.WrongAnswer, $"{_result.Printed()}, whose check fails: {inCheck.Reason}");
        }
    }

    private static (Qt3Verdict, string) Failing(QueryException error) =>
        (Refusals.Contains(error.Code) || Overflows.Contains(error.Code) ? Qt3Verdict.Refused : Qt3Verdict.WrongError, $"{error.Code} {error.Reason}");

    private static string Collapsed(string text) => string.Join(' ', text.Split([' ', '\t', '\r', '\n'], StringSplitOptions.RemoveEmptyEntries));

    /// <summary>The nodes of a fragment, without where namespaces are declared, and with attributes in one order.</summary>
    private static string Outline(Node node, bool ignoresPrefixes)
    {
        string name = $"{(ignoresPrefixes ? "" : node.Name.Prefix)}{{{node.Name.Uri}}}{node.Name.Local}";
        IEnumerable<string> Below(string path) => node.XPath(path).Items().Select(item => Outline(item.AsNode, ignoresPrefixes));
        return node.Kind is NodeKind.Element or NodeKind.Document
            ? $"<{name} {string.Concat(Below("@*").Order(StringComparer.Ordinal))}>{string.Concat(Below("node()"))}</>"
            : $"[{node.Kind} {name} {node.StringValue}]";
    }

    [GeneratedRegex(@"^\s*<\?xml\s.*?\?>")]
    private static partial Regex XmlDeclaration();

    private Sequence Run(string query, Node context, params (string, object)[] variables) => CompiledQuery.Compile(query, Language.XQuery, XmlLimits.Default).Evaluate(context, new()
    {
        Namespaces = _case.Namespaces,
        Now = new(2026, 3, 1, 14, 30, 0, TimeSpan.Zero),
        Variables = Queries.With(variables).Variables,
    });

    /// <summary>The suite's expressions are XPath, in which these two characters stand for themselves.</summary>
    private Sequence Check(string expression) => Run(expression.Replace("&", "&amp;").Replace("\r", "&#13;"), null, ("result", _result.Items().ToList()));

    private bool Holds(Qt3Assertion assertion) => assertion.Kind switch
    {
        "any-of" => assertion.Of.OrderBy(one => one.Kind != "error").Any(Holds),
        "all-of" => assertion.Of.All(Holds),
        "error" => _error is not null && _error.Code != ErrorCodes.Unsupported && (assertion.Value == "*" ? !Refusals.Contains(_error.Code) : assertion.Value.Split('}')[^1] == _error.Code),
        _ when _error is not null => false,
        "not" => !Holds(assertion.Of.Single()),
        "assert-true" or "assert-false" => _result is { Count: 1, First.Type: ItemType.Boolean } && _result.First.AsBoolean == (assertion.Kind == "assert-true"),
        "assert-empty" => _result.IsEmpty,
        "assert-count" => $"{_result.Count}" == assertion.Value.Trim(),
        "assert-type" => Check($"$result instance of {assertion.Value}").ToBoolean(),
        "assert-eq" => _result.Count == 1 && Check($"let $expected := ({assertion.Value}) return $result eq $expected or ($result ne $result and $expected ne $expected)").ToBoolean(),
        "assert-deep-eq" => Check($"deep-equal($result, ({assertion.Value}))").ToBoolean(),
        "assert-permutation" => Check($"""
            let $expected := ({assertion.Value})
            return count($result) = count($expected) and (every $item in $expected satisfies count($result[deep-equal(., $item)]) = count($expected[deep-equal(., $item)]))
            """).ToBoolean(),
        "assert" => Check(assertion.Value).ToBoolean(),
        "assert-string-value" => HasText(assertion),
        "assert-xml" => HasXml(assertion),
        _ => throw new InvalidDataException($"There is no assertion '{assertion.Kind}'."),
    };

    private bool HasText(Qt3Assertion assertion)
    {
        string text = string.Join(' ', _result.Items().Select(item => item.StringValue));
        return assertion.NormalizesSpace ? Collapsed(text) == Collapsed(assertion.Value) : text == assertion.Value;
    }

    private bool HasXml(Qt3Assertion assertion)
    {
        string written = ItemText.Print(Run("element Q{}w {$result}", null, ("result", _result.Items().ToList())).First);
        string expected = XmlDeclaration().Replace(assertion.Value, "");
        string OutlineOf(string xml) => Outline(Stored.Parse(xml).Document, assertion.IgnoresPrefixes);
        return new[] { expected, expected.Trim() }.Any(fragment => OutlineOf($"<w>{fragment}</w>") == OutlineOf(written));
    }
}
