using System.Text;

namespace ActorXml.Core.Tests.Query;

/// <summary>Small random documents, and XPath 1.0 expressions that are likely to match something in them.</summary>
internal sealed class RandomQueries(int seed)
{
    private readonly Random _random = new(seed);

    public string Pick(params string[] choices) => choices[_random.Next(choices.Length)];

    public string Document()
    {
        var xml = new StringBuilder();
        Element(xml, 0);
        return xml.ToString();
    }

    public string NodeSet(int depth) => _random.Next(8) switch
    {
        0 when depth > 0 => $"{NodeSet(depth - 1)} | {NodeSet(depth - 1)}",
        1 when depth > 0 => $"({NodeSet(depth - 1)})[{Pick("1", "2", "last()", Condition(depth - 1))}]",
        _ => Pick("", "/", "//", "//", "/*/") + string.Join(Pick("/", "/", "//"), Enumerable.Range(0, _random.Next(1, 4)).Select(_ => Step(depth))),
    };

    public string Value(int depth) => _random.Next(depth > 0 ? 9 : 3) switch
    {
        0 => Pick("0", "1", "2", "2.5"),
        1 => Pick("''", "'1'", "'2'", "'x'"),
        2 => Pick("@k", ".", "a", "../@k", "//b/@k"),
        3 => NodeSet(depth - 1),
        4 => $"{Pick("count", "string", "name", "sum")}({NodeSet(depth - 1)})",
        5 => $"({Value(depth - 1)} {Pick("+", "-")} {Value(depth - 1)})",
        6 => $"{Pick("concat", "substring-before", "substring-after")}({Value(depth - 1)}, {Value(depth - 1)})",
        7 => $"{Pick("string-length", "normalize-space", "number", "floor")}({Value(depth - 1)})",
        _ => $"({Condition(depth - 1)})",
    };

    /// <summary>One update below the element $r. It does nothing if its target is missing.</summary>
    public string Update()
    {
        string content = Pick("<n/>", "'t'", "('t', <n k='1'>u</n>, 'v')", "<q:n xmlns:q='urn:q'><n/></q:n>", "comment {1}", "()", "$t");
        var (targets, action) = _random.Next(8) switch
        {
            0 => ("descendant-or-self::*", $"insert nodes {content} {Pick("into", "as first into", "as last into")} $t"),
            1 => ("descendant::node()", $"insert nodes {content} {Pick("before", "after")} $t"),
            2 => ("descendant::node()", $"replace node $t with {content}"),
            3 => (Pick("descendant::node()", "/@*"), "delete node $t"),
            4 => (Pick("descendant::node()", "/@*"), $"replace value of node $t with {Pick("''", "'w'")}"),
            5 => (Pick("descendant::*", "/@*"), $"rename node $t as {Pick("'j'", "'k'", "'n'", "QName('urn:q', 'q:n')")}"),
            6 => ("/@*", $"replace node $t with {Pick("()", "attribute k {5}", "attribute n {6}")}"),
            _ => ("descendant-or-self::*", $"insert node attribute {Pick("k", "n")} {{7}} into $t"),
        };
        return $"for $t in ($r/{targets})[{Pick("1", "2", "3", "last()", "position() mod 3 = 1")}] return {action}";
    }

    private string Condition(int depth) => _random.Next(depth > 0 ? 7 : 3) switch
    {
        0 => $"@k = {Pick("'1'", "'2'", "2", "//b/@k", "/*/@k")}",
        1 or 2 => $"{Value(depth)} {Pick("=", "=", "!=", "<", ">=")} {Value(depth)}",
        3 => $"{Condition(depth - 1)} {Pick("and", "or")} {Condition(depth - 1)}",
        4 => $"not({Condition(depth - 1)})",
        5 => $"{Pick("contains", "starts-with")}({Value(depth - 1)}, {Value(depth - 1)})",
        _ => NodeSet(depth - 1),
    };

    // System.Xml miscounts a position that follows another predicate, so such a step is not made. The reference for those
    // is the same step in a form that leaves nothing to rewrite.
    private string Step(int depth)
    {
        string axis = Pick("", "", "", "", "", "descendant::", "descendant-or-self::", "self::", "parent::", "ancestor::", "ancestor-or-self::", "following::", "preceding::", "following-sibling::", "preceding-sibling::", "@");
        string step = axis + (axis == "@" ? Pick("k", "*") : Pick("a", "b", "*", "*", "node()", "text()"));
        if (_random.Next(4) == 0)
            step += $"[{Pick("1", "2", "last()", "position() < 3", "position() = last() - 1")}]";
        return depth > 0 && _random.Next(3) == 0 ? $"{step}[{Condition(depth - 1)}]" : step;
    }

    private void Element(StringBuilder xml, int depth)
    {
        string name = Pick("a", "b");
        xml.Append('<').Append(name).Append(Pick("", " k='1'", " k='2'", " k='02' j='x'", " j='1' k='x'")).Append('>');
        for (int children = depth > 2 ? 0 : _random.Next(depth == 0 ? 2 : 0, 4); children >= 0; children--)
        {
            xml.Append(Pick("", "", "1", "2", "x y", "<!--1-->"));
            if (children > 0)
                Element(xml, depth + 1);
        }

        xml.Append("</").Append(name).Append('>');
    }
}
