using System.Text.RegularExpressions;
using ActorXml.Core.Query;

namespace ActorXml.Core.Tests.Query;

public partial class FuzzTests
{
    private static readonly string[] Samples =
    [
        "declare namespace p = 'urn:p'; declare variable $v as xs:integer := 2; declare function local:f($a as item()*) { $a[1] }; local:f(//p:b | //a) , $v",
        "for $a at $i in //a, $b in //b let $k := $a/@k where $k = $b/@k group by $k order by $k descending empty greatest return <r k=\"{$k}\">{count($a)} &lt;<!--c--><?p v?></r>",
        "if (some $x in (1 to 3) satisfies $x idiv 2 eq 1.0e0) then '1' cast as xs:integer? else typeswitch (.) case element(a)+ return -1 default return ()",
        "copy $c := /a modify (insert node attribute n {1} into $c, rename node $c as 'p', replace value of node $c/@k with 2, delete node $c/b) return $c",
        "element {name(*)} {text {substring('abc', 2) || replace('a', '(a)[b-c]?', '$1')}, //b/preceding-sibling::*[last()]/namespace::*} ! string(.)",
        "//a[@k = '1' and position() < 3]/ancestor-or-self::node()[2]/@* | id('x')/../text()",
    ];

    private static readonly string[] Arguments =
    [
        "()", "0", "-1", "2.5", "1e308", "0e0 div 0", "-1 div 0e0", "9223372036854775807", "-9223372036854775807 - 1", "79228162514264337593543950335", "xs:float(1)",
        "''", "'a'", "'1'", "'[𝄞'", "'\\'", "'#,'", "true()", "(1, 2)", "('a', 1)", "/", "/a", "//@k", "/a/@k", "(//text())[1]", "(//namespace::*)[1]", "<x>2024-01-01</x>", "xs:QName('a')",
        "xs:date('0001-01-01+14:00')", "xs:dateTime('9999-12-31T23:59:59-14:00')", "xs:time('00:00:00')", "xs:dayTimeDuration('-P9999999D')", "xs:yearMonthDuration('P99999999Y')", "xs:duration('P0D')",
    ];

    private static readonly string[] Operators = ["+", "-", "*", "div", "idiv", "mod", "=", "<", "eq", "ge", "is", "|", "except", "/", "||", "and"];

    [Fact]
    public void Damaged_queries_run_or_are_refused_with_a_position()
    {
        string[][] samples = [.. Samples.Select(sample => Token().Matches(sample).Select(match => match.Value).ToArray())];
        string[] vocabulary = [.. samples.SelectMany(tokens => tokens), "\0", "\uD800", "&#", "(:", "<![CDATA[", "Q{", "\r"];
        int ran = 0;
        for (int seed = 0; seed < 6000; seed++)
        {
            var random = new Random(seed);
            List<string> tokens = [.. samples[seed % samples.Length]];
            for (int changes = random.Next(1, 3); changes > 0; changes--)
            {
                int at = random.Next(tokens.Count + 1);
                tokens.RemoveRange(at, Math.Min(random.Next(20) == 0 ? tokens.Count : random.Next(3), tokens.Count - at));
                tokens.InsertRange(at, random.GetItems(vocabulary, random.Next(2)));
            }

            ran += Survives(seed, string.Concat(tokens), Language.XQuery) + Survives(seed, string.Concat(tokens), Language.XPath1);
        }

        Assert.InRange(ran, 300, int.MaxValue);
    }

    [Fact]
    public void Functions_operators_and_casts_take_or_refuse_any_value()
    {
        Function[] functions = [.. FunctionLibrary.All.Values];
        string[] types = [.. Enum.GetValues<ItemType>().Where(type => type > ItemType.Node).Select(AtomicType.NameOf)];
        int ran = 0;
        for (int seed = 0; seed < 12_000; seed++)
        {
            var random = new Random(seed);
            var function = functions[random.Next(functions.Length)];
            string[] values = random.GetItems(Arguments, 4);
            string text = (seed % 4) switch
            {
                0 => $"({values[0]}) {Operators[random.Next(Operators.Length)]} ({values[1]})",
                1 => $"({values[0]}) cast as {types[random.Next(types.Length)]}",
                _ => $"{function.Name}({string.Join(", ", values.Take(random.Next(function.MinArguments, Math.Min(function.MaxArguments, 4) + 1)))})",
            };
            ran += Survives(seed, text, Language.XQuery);
        }

        Assert.InRange(ran, 2000, int.MaxValue);
    }

    /// <summary>1 if the query ran, and 0 if it was refused.</summary>
    private static int Survives(int seed, string text, Language language)
    {
        var error = Record.Exception(() => CompiledQuery.Compile(text, language, XmlLimits.Default).Evaluate(Document, new QueryContext()).Printed());
        Assert.True(error is null or QueryException { Line: > 0 } or QueryException { Code: "XUST0001" }, $"Seed {seed}: {text}\n{error}");
        return error is null ? 1 : 0;
    }

    private static Core.Documents.Node Document { get; } = Queries.InMemory("<a k='1' xmlns:p='urn:p'>t<b k='1'/><p:b/><a k='2'><b k='x'/></a></a>");

    [GeneratedRegex(@"\w+|.")]
    private static partial Regex Token();
}
