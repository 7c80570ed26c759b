using System.Text;
using ActorXml.Core.Accesses;
using ActorXml.Core.Editing;
using ActorXml.Core.Query;
using ActorXml.Core.Tests.Documents;

namespace ActorXml.Core.Tests.Query;

public class UpdateTests
{
    private const string Row = """<r xmlns:p="urn:p" k="1" j="2">x<a>1</a>y<b><c/></b><!--n--></r>""";

    [Theory]
    [InlineData("insert node <n/> into $r/b", 1, "<b><c/><n/></b>")]
    [InlineData("insert nodes (1, 2, <n/>) as first into $r/b", 2, "<b>1 2<n/><c/></b>")]
    [InlineData("for $i in 1 to 3 return insert node <n>{$i}</n> after $r/b/c", 3, "<c/><n>1</n><n>2</n><n>3</n></b>")]
    [InlineData("insert node <l/> as last into $r/b, insert node <i/> into $r/b, insert node 'w' before $r/a", 3, "xw<a>1</a>y<b><c/><i/><l/></b>")]
    [InlineData("insert nodes (attribute p:n {1}, 't') before $r/b/c", 2, "<b p:n=\"1\">t<c/></b>")]
    [InlineData("insert node $r/a into $r/a, insert node document {<d/>} into $r/a", 2, "<a>1<a>1</a><d/></a>")]
    [InlineData("delete nodes ($r/a, $r/a, $r/@k)", 2, "j=\"2\">xy<b>")]
    [InlineData("delete node $r/nothing", 0, Row)]
    [InlineData("delete node $r/b, insert node <n/> after $r/b, rename node $r/b/c as 'd'", 3, "y<n/><!--n-->")]
    [InlineData("replace node $r/b with ('t', <n/>), delete node $r/b", 2, "yt<n/><!--n-->")]
    [InlineData("replace node $r/b with <n/>, replace node $r/b/c with <m/>", 2, "y<n/><!--n-->")]
    [InlineData("replace node $r/@k with (attribute k {3}, attribute l {4})", 1, "k=\"3\" l=\"4\" j=\"2\"")]
    [InlineData("replace value of node $r/b with (1, 2), insert node <n/> into $r/b", 2, "<b>1 2</b>")]
    [InlineData("replace value of node $r/a with $r/a + 1, replace value of node $r/@k with $r/a", 2, "k=\"1\" j=\"2\">x<a>2</a>")]
    [InlineData("replace value of node $r/text()[1] with '', replace value of node $r/comment() with 'm'", 2, "\"><a>1</a>y<b><c/></b><!--m-->")]
    [InlineData("replace value of node $r/text()[1] with '', insert node <n/> after $r/text()[1]", 2, "\"><n/><a>")]
    [InlineData("replace value of node $r/a with 'new', delete node $r/a/text()", 2, "<a>new</a>")]
    [InlineData("rename node $r/@k as 'j', rename node $r/@j as 'k'", 2, "j=\"1\" k=\"2\"")]
    [InlineData("rename node $r/a as 'p:a', rename node $r/b as QName('urn:q', 'q:b')", 2, "<p:a>1</p:a>y<q:b xmlns:q=\"urn:q\"><c/></q:b>")]
    [InlineData("if ($r/@k = 1) then local:drop($r/a) else error()", 1, "xy<b>")]
    public void A_statement_changes_a_stored_document_and_a_copy_alike(string statement, int changed, string expectedPart)
    {
        const string prolog = "declare updating function local:drop($n) { delete node $n };";
        var stored = Stored.Parse(Row);
        string copy = stored.Document.XQuery($"{prolog} copy $r := /r modify ({statement}) return $r").Printed();

        Assert.Equal(changed, stored.Update($"{prolog} let $r := /r return ({statement})"));
        Assert.Contains(expectedPart, stored.Document.XPath("/").Printed());
        Assert.Equal(Queries.Canonical(stored.Xml), Queries.Canonical(copy));
    }

    [Theory]
    [InlineData("insert node <n/> into //nothing", "XUDY0027")]
    [InlineData("insert node <n/> into /r/*", "XUTY0005")]
    [InlineData("insert node <n/> after /r/@k", "XUTY0006")]
    [InlineData("insert node <n/> after <m/>", "XUDY0029")]
    [InlineData("insert nodes (<n/>, attribute n {1}) into /r", "XUTY0004")]
    [InlineData("insert node attribute n {1} into (/)", "XUTY0022")]
    [InlineData("insert node attribute n {1} before /r", "XUDY0030")]
    [InlineData("insert node attribute k {1} into /r", "XUDY0021")]
    [InlineData("rename node /r/@k as 'n', insert node attribute n {1} into /r", "XUDY0021")]
    [InlineData("rename node /r as QName('urn:other', 'p:r')", "XUDY0023")]
    [InlineData("rename node /r as QName('urn:1', 'q:r'), rename node /r/@k as QName('urn:2', 'q:k')", "XUDY0024")]
    [InlineData("delete node 1", "XUTY0007")]
    [InlineData("replace node (/) with <n/>", "XUTY0008")]
    [InlineData("replace node /r/a with attribute n {1}", "XUTY0010")]
    [InlineData("replace node /r/@k with <n/>", "XUTY0011")]
    [InlineData("rename node /r/comment() as 'n'", "XUTY0012")]
    [InlineData("rename node /r as 'q:r'", "XQDY0074")]
    [InlineData("rename node /r as 'n', rename node /r as 'm'", "XUDY0015")]
    [InlineData("replace node /r/a with 1, replace node /r/a with 2", "XUDY0016")]
    [InlineData("for $i in 1 to 2 return replace value of node /r/a with $i", "XUDY0017")]
    [InlineData("replace value of node /r/comment() with '--'", "XQDY0072")]
    [InlineData("delete node /r/a, 1", "XUST0001")]
    [InlineData("let $d := delete node /r/a return ()", "XUST0001")]
    [InlineData("declare function local:f() { delete node <a/> }; local:f()", "XUST0001")]
    [InlineData("/r/a", "XUST0002")]
    [InlineData("insert node (copy $c := /r modify 1 return $c) into /r", "XUST0002")]
    [InlineData("insert node (copy $c := /r/* modify () return $c) into /r", "XUTY0013")]
    [InlineData("insert node (copy $c := /r modify delete node /r/a return $c) into /r", "XUDY0014")]
    public void A_faulty_statement_has_the_standard_code(string statement, string code) =>
        Assert.Equal(code, Assert.Throws<QueryException>(() => Stored.Parse(Row).Update(statement)).Code);

    [Fact]
    public void A_statement_is_refused_as_a_query_and_on_a_document_that_is_only_read()
    {
        var document = Stored.Parse(Row).Document;
        var statement = CompiledQuery.Compile("delete node //a", Language.XQuery, XmlLimits.Default);

        Assert.True(statement.IsUpdating);
        Assert.Equal("XUST0001", Assert.Throws<QueryException>(() => statement.Evaluate(document, new())).Code);
        Assert.Contains("reading only", Assert.Throws<QueryException>(() => statement.Update(document, new())).Message);
    }

    [Fact]
    public void One_statement_changes_several_documents()
    {
        var editors = new DocumentEditor[2];
        var documents = editors.Select((_, i) =>
        {
            var pass = new Transactions.DocumentPass(new($"doc{i}", i, null!), Stored.Parse($"<r>{i}</r>").Version, new(XmlLimits.Default), new AccessLog(maxReads: 100));
            editors[i] = pass.Editor;
            return pass.Tree.Document;
        }).ToList();
        var swap = CompiledQuery.Compile("replace value of node /r with $other/r, replace value of node $other/r with /r", Language.XQuery, XmlLimits.Default);

        Assert.Equal(2, swap.Update(documents[0], Queries.With(("other", documents[1]))));
        Assert.Equal(["1", "0"], editors.Select(editor => editor.Settle().StringValue));
    }

    [Fact]
    public void Random_statements_give_the_same_in_storage_as_on_a_copy()
    {
        int applied = 0;
        for (int seed = 0; seed < 600; seed++)
        {
            var random = new RandomQueries(seed);
            var stored = Stored.Parse(random.Document());
            string statement = string.Join(", ", Enumerable.Range(0, 4).Select(_ => random.Update()));
            string copy = null;
            var onCopy = Record.Exception(() => copy = stored.Document.XQuery($"copy $r := /* modify ({statement}) return $r").Printed());
            var inStorage = Record.Exception(() => stored.Update($"let $r := /* return ({statement})"));

            Assert.True(((QueryException)onCopy)?.Code == (inStorage is QueryException refusal ? refusal.Code : inStorage?.ToString()), $"Seed {seed}: {inStorage}");
            Assert.True(copy is null || Comparable(copy) == Comparable(stored.Xml), $"Seed {seed}: {statement}\n{copy}\n{stored.Xml}");
            applied += copy is null ? 0 : 1;
        }

        Assert.InRange(applied, 300, int.MaxValue);

        // Storage keeps the declaration of an attribute that was renamed and then removed, and a copy never makes it.
        static string Comparable(string xml) => Queries.Canonical(xml).Replace(" xmlns:q=\"urn:q\"", "");
    }

    [OutsideDataFact]
    public void The_update_cases_hold()
    {
        string[] statements = Directory.GetFiles(OutsideData.PathOf("cases/update"), "*.update.txt");
        Assert.NotEmpty(statements);
        Assert.All(statements, file =>
        {
            string stem = file[..^".update.txt".Length];
            var stored = Stored.Load(stem + ".xml");
            stored.Update(File.ReadAllText(file));

            foreach (string[] check in File.ReadAllLines(stem + ".check.tsv").Select(line => line.Split('\t')))
            {
                Assert.Equal(check[1], stored.Document.XPath(check[0]).ToXPathString());
                Assert.Equal(check[1], Stored.Parse(stored.Export()).Document.XPath(check[0]).ToXPathString());
            }

            if (File.Exists(stem + ".result.xml"))
                Assert.Equal(Encoding.Latin1.GetString(File.ReadAllBytes(stem + ".result.xml")), Encoding.Latin1.GetString(stored.Export()));
        });
    }
}
