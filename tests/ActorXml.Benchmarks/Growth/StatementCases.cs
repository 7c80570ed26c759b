namespace ActorXml.Benchmarks;

/// <summary>One update statement that makes N changes.</summary>
internal static class StatementCases
{
    public static IEnumerable<GrowthCase> All =>
    [
        Rewrites("delete elements", t => t.List, "delete nodes p:e", t => t.Lines(_ => "")),
        Rewrites("delete in reverse order", t => t.List, "delete nodes reverse(p:e)", t => t.Lines(_ => "")),
        Rewrites("delete between spelt texts", t => t.Lines(_ => "&#233;<p:e/><![CDATA[<]]>"), "delete nodes p:e", t => t.Lines(_ => "&#233;<![CDATA[<]]>")),
        Rewrites("delete comments and instructions", t => t.Lines(i => $"<!--{i}--> <?pi {i}?>"), "delete nodes (comment(), processing-instruction())", t => t.Lines(_ => " ")),
        Rewrites("unwrap in mixed content", t => t.Lines(i => $"a <p:b>{i}</p:b> c"), "for $b in p:b return replace node $b with $b/node()", t => t.Lines(i => $"a {i} c")),
        Rewrites("replace elements by text", t => t.List, "for $e in p:e return replace node $e with string($e)", t => t.Lines(i => $"{i}")),
        Rewrites("replace the whole content", t => t.List, "replace value of node . with '&#10;'", _ => Trial.Root("")),
        Changes("delete white space", "delete nodes text()", "count(/*/node()) = $n"),
        Changes("delete attributes", "delete nodes p:e/@k", "empty(//@k)"),
        Changes("delete the list", "replace node . with <p:r/>", "empty(//p:e)"),
        Changes("insert before each", "for $e in p:e return insert node <p:f/> before $e", "count(//p:f) = $n"),
        Changes("insert after each", "for $e in p:e return insert node ('text', <p:f/>) after $e", "count(//p:f) = $n"),
        Changes("insert into each", "for $e in p:e return (insert node <p:f/> as first into $e, insert node attribute q:a { 1 } into $e)", "count(//p:e[@q:a]/p:f) = $n"),
        Changes("insert first, at one place", "for $i in 1 to $n return insert node <p:f>{ $i }</p:f> as first into .", "/*/*[$n] = $n"),
        Changes("insert last, at one place", "for $i in 1 to $n return insert node <p:f>{ $i }</p:f> as last into .", "/*/*[last()] = $n"),
        Changes("insert after one node", "for $i in 1 to $n return insert node <p:f/> after p:e[1]", "count(//p:f) = $n"),
        Changes("insert texts at one place", "for $i in 1 to $n return insert node text { 'word ' } into p:e[1]", "string-length(//p:e[1]) = 5 * $n + 1"),
        Changes("insert many names", "for $i in 1 to $n return insert node element { concat('f', $i) } {} into .", "count(/*/*) = 2 * $n"),
        Changes("insert a copy of the list", "insert node . into p:e[1]", "count(//p:e) = 2 * $n"),
        Changes("replace nodes", "for $e in p:e return replace node $e with <p:f>{ $e/@id }</p:f>", "count(//p:f/@id) = $n"),
        Changes("replace values", "for $e in p:e return (replace value of node $e with 'y', replace value of node $e/@k with 'z')", "count(//p:e[. = 'y'][@k = 'z']) = $n"),
        Changes("rename", "for $e in p:e return rename node $e as 'q:f'", "count(//q:f) = $n"),
        Changes("rename the parent", "rename node . as 'q:s'", "count(/q:s/p:e) = $n"),
        Changes("by position", "for $i in 1 to $n return replace value of node p:e[$i] with 'y'", "count(//p:e[. = 'y']) = $n"),
        Changes("add attributes to one element", "for $i in 1 to $n return insert node attribute { concat('q:a', $i) } { $i } into .", "count(/*/@*) = $n"),
        Changes("add an element of many attributes", "insert node <p:f>{ for $i in 1 to $n return attribute { concat('a', $i) } { $i } }</p:f> into .", "count(//p:f/@*) = $n"),
        Changes("add attributes in many namespaces to one element", "for $i in 1 to $n return insert node attribute { QName(concat('urn:', $i), concat('n', $i, ':a')) } { $i } into p:e[1]", "count(//p:e[1]/@*[local-name() = 'a']) = $n"),
        Changes("insert below a tag of many attributes", t => Trial.Root($"<p:e xmlns:s='urn:s'{t.Each(i => $" a{i}='1'")}>{t.Each(_ => "\n    <s:f/>")}</p:e>"), "for $f in p:e/* return insert node <p:g/> into $f", "count(//p:g) = $n"),
        Changes("copy an element of many prefixes", t => Trial.Root($"<p:e{t.Each(i => $"\n    xmlns:n{i}='urn:{i}' n{i}:a='1'")}/>"), "insert nodes (p:e, <p:f>{ p:e }</p:f>) into .", "count(//@*) = 3 * $n"),
        Changes("insert what a recursion builds", t => Trial.Root(""), "declare function local:nest($k) { if ($k = 0) then () else <p:e>{ local:nest($k - 1) }</p:e> }; insert nodes (for $i in 1 to $n idiv 20 return local:nest(20)) into .", "count(//p:e) = $n"),
        Changes("rename into a default namespace", t => t.Lines(_ => "<e/>"), "rename node . as QName('urn:d', 'r')", "count(/*/e) = $n"),
        OfOneTag("rename the attributes of one element", "for $a in p:e/@* return rename node $a as concat('q:', name($a))", "count(//@q:*) = $n"),
        OfOneTag("replace the attributes of one element", "for $a in p:e/@* return replace node $a with attribute { name($a) } { 'y' }", "count(//@*[. = 'y']) = $n"),
        OfOneTag("delete the attributes of one element", "delete nodes p:e/@*", "empty(//@*)"),
    ];

    private static GrowthCase Rewrites(string name, Func<Trial, string> before, string statement, Func<Trial, string> after) => new($"update: {name}", 1000, async t =>
    {
        await t.ImportAsync(before(t));
        await t.MeasureAsync(() => t.UpdateAsync(statement));
        await t.ExpectTextAsync(after(t));
    });

    private static GrowthCase Changes(string name, string statement, string condition) => Changes(name, t => t.List, statement, condition);

    private static GrowthCase OfOneTag(string name, string statement, string condition) => Changes(name, t => Trial.Root($"<p:e{t.Each(i => $"\n    a{i}='{i}'")}/>"), statement, condition);

    private static GrowthCase Changes(string name, Func<Trial, string> before, string statement, string condition) => new($"update: {name}", 1000, async t =>
    {
        await t.ImportAsync(before(t));
        await t.MeasureAsync(() => t.UpdateAsync(statement));
        await t.ExpectAsync(condition);
    });
}
