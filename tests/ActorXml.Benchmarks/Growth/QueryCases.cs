namespace ActorXml.Benchmarks;

/// <summary>Queries over the list, on a snapshot and in a transaction. Each comes to N.</summary>
internal static class QueryCases
{
    private const string Copy = "let $r := <p:r>{ /*/node() }</p:r> return ";

    public static IEnumerable<GrowthCase> All =>
    [
        Counts("e[$i]", "count(for $i in 1 to $n return /*/p:e[$i])"),
        Counts("e[$i + 1]", "count(for $i in 0 to $n return /*/p:e[$i + 1])"),
        Counts("e[position() = $i]", "count(for $i in 1 to $n return /*/p:e[position() = $i])"),
        Counts("e[last() - $i]", "count(for $i in 0 to $n return /*/p:e[last() - $i])"),
        Counts("e[@k][$i]", "count(for $i in 1 to $n return /*/p:e[@k][$i])"),
        Counts("(//e)[$i]", "count(for $i in 1 to $n return (//p:e)[$i])"),
        Counts("$all[position() = $i]", "let $all := //p:e return count(for $i in 1 to $n return $all[position() = $i])"),
        Counts("pages of a list", "count(for $i in 0 to $n idiv 10 return /*/p:e[position() > 10 * $i and position() <= 10 * $i + 10])"),
        Counts("subsequence", "let $all := //p:e return count(for $i in 1 to $n return subsequence($all, $i, 1))"),
        Counts("e[$i] in a constructed tree", Copy + "count(for $i in 1 to $n return $r/p:e[$i])"),
        Counts("../e[last()] and count(../e)", "count(//p:e[../p:e[last()] = count(../p:e)])"),
        Counts("../e[last()] and count(../e) in a constructed tree", Copy + "count($r/p:e[../p:e[last()] = count(../p:e)])"),
        Counts("count(preceding-sibling::e)", "count(//p:e[count(preceding-sibling::p:e) + 1 = .])"),
        Counts("nearest siblings", "count(//p:e[following-sibling::p:e[1] or preceding-sibling::*[1]])"),
        Counts("following-sibling::e[last()]", "count(//p:e[following-sibling::p:e[last()] or preceding-sibling::p:e[last()]])"),
        Counts("a sibling that is not there", "count(//p:e[not(following-sibling::p:f[1] or preceding-sibling::p:f)])"),
        Counts("all siblings of all", "count(//p:e/following-sibling::p:e | //p:e/preceding-sibling::p:e)"),
        Counts("following and preceding", "count(//p:e/following::p:e | //p:e/preceding::p:e[1])"),
        Counts("parents and ancestors", "count(//text()/ancestor::*/@id/..)"),
        Counts("the n-th descendant", "count(for $i in 1 to $n return /descendant::p:e[$i])"),
        Counts("union, intersect and except", "count((//p:e | //*) intersect //p:e except /*)"),
        Counts("join by attribute", "count(for $a in //p:e, $b in //p:e where $a/@id = $b/@id return $b)"),
        Counts("join in a predicate", "count(for $a in //p:e return //p:e[@id = concat('e', $a)])"),
        Counts("join in a constructed tree", Copy + "count(for $a in //p:e return $r/p:e[@id = $a/@id])"),
        Counts("one of many values", "let $ids := //p:e/concat('e', .) return count(//p:e[string(@id) = $ids])"),
        Counts("some and every", "count(for $a in //p:e where some $b in //p:e satisfies $b/@id = $a/@id return $a)"),
        Counts("id()", "count(for $i in 1 to $n return id(concat('e', $i)))"),
        Counts("distinct-values", "count(distinct-values((//@id, //@id)))"),
        Counts("distinct-values of numbers", "count(distinct-values((1 to $n, //p:e/number())))"),
        Counts("group by", "count(for $e in //p:e group by $id := $e/@id return count($e))"),
        Counts("group by, into few", "sum(for $e in //p:e group by $k := $e/@k return count($e))"),
        Counts("order by", "count(for $e in //p:e order by $e/@k, number($e) descending return $e)"),
        Counts("string-join and tokenize", "count(tokenize(replace(string-join(//@id, ' '), 'e', 'f'), ' '))"),
        Counts("translate and code points", "count(string-to-codepoints(translate(string-join(//@k, ''), '0123', 'abcd')))"),
        Counts("deep-equal and reverse", "count(reverse(//p:e)[deep-equal(., .)])"),
        Counts("construct attributes", "count(<a>{ for $i in 1 to $n return attribute { concat('a', $i) } { $i } }</a>/@*)"),
        Counts("construct one text", "string-length(<a>{ for $i in 1 to $n return text { 'x' } }</a>)"),
        Counts("transform: delete", "copy $r := /* modify delete nodes $r/p:e return (string-length($r) - 1) div 5"),
        Counts("transform: unwrap and rename", "copy $r := /* modify (for $e in $r/p:e return replace node $e with string($e/@k), rename node $r as 's') return (string-length($r) - 1) div 6"),
        Counts("transform: add attributes", "copy $r := /* modify (for $i in 1 to $n return insert node attribute { concat('q:a', $i) } { $i } into $r) return count($r/@*)"),
        Counts("transform: rename attributes", "copy $r := <a>{ for $i in 1 to $n return attribute { concat('a', $i) } { $i } }</a> modify (for $a in $r/@* return rename node $a as concat('b', $a)) return count($r/@*)"),
        Counts("one local name in many namespaces", "count(//*:e)", t => t.Lines(i => $"<e xmlns='urn:{i}'/>")),
        Counts("a child of each of many names", "count(/*/*[p:f = 1])", t => t.Lines(i => $"<p:e{i}><p:f>1</p:f></p:e{i}>")),
        Counts("descendants in a deep document", "count(//p:e//p:e | /*/p:e)", t => Trial.Root(t.Each(_ => "\n<p:e>") + t.Each(_ => "</p:e>"))) with { Size = 200, KnownSquare = Growth.LongLabels },
        new("query: print every element", 2000, async t =>
        {
            await t.ImportAsync(t.List);
            await t.MeasureAsync(() => t.EditAsync(async root => t.Expect(t.N, (await root.QueryAsync("p:e")).Count)));
        }),
        new("query: explain an update", 1000, async t =>
        {
            await t.ImportAsync(t.List);
            await t.MeasureAsync(async () => t.Expect(true, (await t.Store.ExplainAsync(Trial.Document, "delete nodes //p:e/@k")).Length > 0));
        }),
    ];

    private static GrowthCase Counts(string name, string text, Func<Trial, string>? document = null) => new($"query: {name}", 2000, async t =>
    {
        await t.ImportAsync(document?.Invoke(t) ?? t.List);
        var query = new XmlExpression(text).WithVariable("n", t.N);
        using var snapshot = await t.Store.ReadAsync(Trial.Document);
        await t.MeasureAsync(async () =>
        {
            t.Expect($"{t.N}", snapshot.Query(query).ToString());
            await t.EditAsync(async root => t.Expect($"{t.N}", (await root.QueryAsync(query)).ToString()));
        });
    });
}
