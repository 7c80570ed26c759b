using System.Xml.Linq;

namespace ActorXml.Core.Tests.Query;

/// <summary>Makes up documents of records, the searches that people write for them, and edits.</summary>
internal sealed class RandomSearches(Random random)
{
    private static readonly string[] Numbers = ["1", "01", "1.0", " 2 ", "2", "3", "-0", "0", "2.5", "-4", "10", "1e1", "9007199254740993", "9007199254740992", "0.1", "7"];
    private static readonly string[] Dates = ["2020-01-01", "2020-01-01Z", "2020-01-02+14:00", "2020-01-01-10:00", " 2021-05-06", "1999-12-31"];
    private static readonly string[] Texts = ["", " ", "a", "ab", "a b", " a  b", "b", "é", "\U0001F600", "\uFFFD", "NaN", "INF", new string('x', 60), new string('x', 60) + "y"];

    // With tidy values, each name keeps to one type and stands once in its record, so that casts and order by do not fail.
    private bool _isTidy;

    public string Document()
    {
        _isTidy = OneIn(2);
        var root = new XElement("r", new XAttribute(XNamespace.Xmlns + "p", "urn:p"));
        for (int groups = random.Next(1, 4); groups > 0; groups--)
            root.Add(new XElement(Pick("g", "g", "h"), Enumerable.Range(0, random.Next(OneIn(3) ? 6 : 150)).Select(_ => Record(depth: 0))));
        return root.ToString(OneIn(2) ? SaveOptions.None : SaveOptions.DisableFormatting);
    }

    public string XPath() => Pick<Func<string>>(
        () => Path(xquery: false),
        () => Path(xquery: false),
        () => $"count({Path(xquery: false)})",
        () => $"boolean({Path(xquery: false)})",
        () => $"{Subjects()}/{Key()} {Pick("=", "=", "<", ">=")} {Literal()}",
        () => $"({Subjects()} | {Subjects()})[{Predicate(xquery: false)}]",
        () => $"{Pick("//a", "//in", "//b", "//i", "/r/g//p:a")}[{Pick("1", "last()", "position() > 1 and position() <= 3")}]",
        () => $"({Path(xquery: false)})[{Pick("1", "last()", "position() < 4")}]")();

    public string XQuery() => Pick<Func<string>>(
        () => Path(xquery: true),
        () => $"{Pick("count", "exists", "empty")}({Path(xquery: true)})",
        () => $"for $a in {Subjects()} where {Predicate(xquery: true, "$a/")} return $a",
        () => $"{Pick("min", "max")}({Subjects()}{Pick("", $"[{Predicate(xquery: true)}]")}/{Pick("@n", "n", "n/xs:decimal(.)", "@d/xs:date(.)", "t/string()")})",
        () => $"subsequence(for $a in {Subjects()}{Pick("", "", $"[{Predicate(xquery: true)}]")} stable order by {Rank()} return $a, {random.Next(1, 3)}, {random.Next(1, 6)})",
        () => $"(for $a in {Subjects()} stable order by {Rank()}, string($a/@t) return $a)[position() le 3]",
        () => $"let $all := {Subjects()} return (count($all), $all[{Predicate(xquery: true)}], count(//g[$all/@n = @n]))",
        () => $"declare variable $all := {Subjects()}; declare function local:f($v) {{ $all[{Key()} = $v] }}; local:f({Literal()})",
        () => $"{Pick("//", "/r/g/")}({Pick("a | b", "p:a, a", "a/in | a")})[{Predicate(xquery: true)}]{Pick("", "/n", "[1]")}",
        () => $"for $a in {Subjects()} {Pick($"where $a[{Predicate(xquery: true)}] return $a", $"return if ({Predicate(xquery: true, "$a/")}) then $a else ()")}",
        () => $"for $a in {Subjects()} {Pick($"return $a[{Predicate(xquery: true)}]", $"stable order by string($a/@t) where {Predicate(xquery: true, "$a/")} return $a")}",
        () => $"{Subjects()}[{Predicate(xquery: true)}]/{Pick("n", "t", "in/@n")} = {Literal()}",
        () => $"for $a in {Subjects()}, $k in $a/{Pick("n", "t/text()", "in/@n", ".//n")} where $k = {Literal()} return $a",
        () => $"{Subjects()}/{Pick("n", "t")}/text()[{Pick($". = {Literal()}", ". > 1", "starts-with(., 'a')", "normalize-space() = '2'")}]",
        () => $"for $i in 1 to 150 return count({Subjects()}{Pick("", "[position() > 1]")}/{Pick("n[. = string($i mod 11)]", "in[@n = string($i mod 11)]")})",
        () => $"let $k := xs:untypedAtomic('4') return (for $a in {Subjects()} stable order by {Rank()} return $a)[{Pick("position() <= $k", "position() = 2 to 5", "xs:integer($k) > position()")}]",
        () => $"for $v in ({Literal()}, {Literal()}) return count({Subjects()}[{Key()} = $v])")();

    /// <summary>A query that reads many nodes, with their markup or without.</summary>
    public string Scan()
    {
        string nodes = Pick(Subjects(), "//n", "//t", "//in", "//a/@t", "//t/node()");
        return Pick(nodes, nodes, $"{nodes} ! <copy>{{.}}</copy>", $"{nodes}/string()", $"{nodes}/@*/name()", $"count({nodes}/*)", $"({nodes})[last()]", $"{nodes}[1]/name()");
    }

    public string EditOfTag()
    {
        string element = $"(//{Pick("a", "n", "t", "in", "g")})[{random.Next(1, 4)}]", name = Pick("'new'", "'p:new'", "QName('urn:q', 'q:new')");
        return Pick(
            $"for $x in {element}[not(@*:new)] return insert node attribute {{ {name} }} {{ 1 }} into $x",
            $"for $x in {element}[not(@*:new)]/@*[1] return rename node $x as {name}",
            $"for $x in {element}/@*[last()] return replace value of node $x with 5",
            $"delete node {element}/@*[1]");
    }

    public string Edit()
    {
        string name = Pick("n", "d", "t"), record = $"(//a)[{random.Next(1, 40)}]";
        return Pick<Func<string>>(
            () => $"for $x in {record}/{Pick("", "@")}{name}[1] return replace value of node $x with '{ValueOf(name)}'",
            () => $"delete node {record}{Pick("", "/*[1]", "/@n", "/t/*", "/t/comment()")}",
            () => $"for $x in {record} return insert node {Record(depth: 1).ToString(SaveOptions.DisableFormatting)} {Pick("before", "after", "into")} $x",
            () => $"for $x in {record}/t[1] return insert node {Pick("<i>b</i>", "text { 'b' }", "<!--c-->")} as {Pick("first", "last")} into $x",
            () => $"for $x in {Pick(record, "/r/*[1]")} return rename node $x as '{Pick("a", "b", "g", "p:a")}'",
            () => _isTidy ? $"delete node {record}" : $"for $x in {record}/*[1] return rename node $x as '{name}'")();
    }

    private XElement Record(int depth)
    {
        var record = new XElement(Pick<XName>("a", "a", "a", "a", "b", "{urn:p}a"));
        foreach (string name in (string[])["n", "d", "t"])
        {
            if (!OneIn(_isTidy ? 200 : 5))
                record.Add(new XAttribute(name, ValueOf(name)));
            for (int count = _isTidy ? 1 : random.Next(3); count > 0; count--)
                record.Add(new XElement(name, ValueOf(name), !_isTidy && OneIn(12) ? Pick<XNode>(new XElement("i", "0"), new XComment("c")) : null));
        }

        record.Add(OneIn(3) ? new XElement("in", new XAttribute("n", ValueOf("n")), new XElement("n", ValueOf("n"))) : null);
        record.Add(depth < 2 && OneIn(15) ? Record(depth + 1) : null);
        return record;
    }

    private string ValueOf(string name) => Pick((_isTidy || !OneIn(6) ? name : Pick("n", "d", "t")) switch { "n" => Numbers, "d" => Dates, _ => Texts });

    private string Subjects() => Pick("//a", "//a", "/r/g/a", "/r/*/a", "//g//a", "//*", "//p:a", "/r/g[1]/a", "/r/g/*", "(//a)", "//a/in", "/descendant::a");

    private string Path(bool xquery) =>
        $"{Subjects()}[{Predicate(xquery)}]{Pick("", "", "", "", "[1]", "[last()]", $"[{Predicate(xquery)}]", "/n", "/@t", $"/*[{Predicate(xquery)}]", "/..")}";

    private string Key() => Pick("@n", "@n", "n", "n", "@t", "t", "in/n", "in/@n", ".//n", "n/text()", "t/text()", ".", "*/@n", "text()", "./n");

    private string Literal() => OneIn(2) ? Pick("1", "2", "0", "2.5", "-4", "10", "9007199254740993", "0.1") : $"'{Pick(Pick(Numbers, Texts))}'";

    private string Rank() => $"{Pick("number($a/@n)", "xs:double($a/@n)", "xs:decimal($a/n)", "$a/@t", "string($a/t)", "xs:date($a/@d)")} {Pick("", "descending")} {Pick("", "", "empty greatest")}";

    private string Predicate(bool xquery, string from = "")
    {
        string key = from + Key(), number = Pick("0", "1", "2", "2.5", "10", "9007199254740992"), sign = Pick("=", "=", "<", "<=", ">", ">="), word = Pick("eq", "lt", "le", "gt", "ge");
        return random.Next(xquery ? 19 : 10) switch
        {
            0 or 1 => $"{key} {sign} {Literal()}",
            2 => $"{Literal()} {sign} {key}",
            3 => $"{key} >= {number} and {key} < {number} + 2",
            4 => $"number({key}) {sign} {number}",
            5 => $"starts-with({key}, '{Pick("a", "1", "", "xx", new string('x', 55))}')",
            6 => $"normalize-space({key}) = '{Pick("a b", "2", "")}'",
            7 => Pick(key, $"not({key} = {Literal()})", $"count({from}n[. = {Literal()}]) {Pick("> 0", ">= 0", "= 1", "!= 0")}", $"string({key}) = {Literal()}"),
            8 or 9 => $"({(OneIn(5) ? Literal() : Predicate(xquery, from))}) {Pick("and", "or")} ({Predicate(xquery, from)})",
            10 => $"{key} {word} '{Pick(Texts)}'",
            11 => $"{key} = ({Literal()}, {Literal()})",
            12 => $"{Pick("xs:decimal", "xs:double", "xs:integer", "xs:float")}({from}{Pick("@n", "n")}) {Pick(sign, word)} {Pick(number, "9007199254740993", "0.1")}",
            13 => $"xs:date({from}{Pick("@d", "d")}) {word} xs:date('{Pick(Dates)}')",
            14 => $"xs:boolean({from}{Pick("@n", "n")}[. = ('0', '1')]){Pick("", " = false()", " eq true()")}",
            15 => $"if ({Literal()}) then {Pick("true()", Predicate(xquery, from))} else {Predicate(xquery, from)}",
            16 => $"some $s in ({Literal()}, {Literal()}) satisfies {key} {Pick("=", "eq")} $s",
            _ => $"{from}{Pick("@d", "d")} {sign} xs:date('{Pick(Dates)}')",
        };
    }

    private bool OneIn(int chances) => random.Next(chances) == 0;

    private T Pick<T>(params T[] choices) => choices[random.Next(choices.Length)];
}
