using ActorXml.TestKit;

namespace ActorXml.Lab.Tests;

public sealed class ScriptTests : XmlStoreTestKit
{
    [Theory]
    [InlineData("t1: gett /r", "There is no verb 'gett'. The nearest are get")]
    [InlineData("t1 get /r", "is not a step")]
    [InlineData("t1: set /r", "TEXT is missing. Write 'set TARGET TEXT'")]
    [InlineData("t1: commit now", "'now' is one argument too many")]
    [InlineData("t1: get /r[", "not a valid XPATH")]
    [InlineData("t1: get /q:r", "not a valid XPATH")]
    [InlineData("t1: get $x + 1", "not a valid XPATH")]
    [InlineData("t1: get nothing(1)", "not a valid XPATH")]
    [InlineData("t1: delete count(/r)", "gives a value, not nodes")]
    [InlineData("t1: delete $a", "has no node $a")]
    [InlineData("t1: keep a", "not a name for a node")]
    [InlineData("t1: nthP 0", "They count from 1")]
    [InlineData("t1: append /r <a>", "not a valid XML")]
    [InlineData("t1: append /r <a/><b/>", "more than one node")]
    [InlineData("t1: rename /r q:s", "The prefix 'q' is not declared")]
    [InlineData("t1: rename /r 1a", "not a valid NAME")]
    [InlineData("t1: update delete node /r/a[", "not a valid STATEMENT")]
    [InlineData("t1: query for $a in", "not a valid XQUERY")]
    [InlineData("t1: patch <remove sel='/r/a'>", "not a valid OPERATIONS")]
    [InlineData("t1: retry t9", "There is no transaction 't9'")]
    [InlineData("t1: retry t1", "There is no transaction 't1'")]
    [InlineData("t1: undo", "Only an author can undo")]
    [InlineData("t0: get /r", "t0 has ended with 'commit'")]
    [InlineData("  Mvcc => ok", "There is no protocol 'Mvcc'. The protocols are TaDom3Plus")]
    [InlineData("  =>", "is followed by an outcome")]
    [InlineData("document two: <r/>", "must come before the first step")]
    public void A_mistake_among_the_steps_names_its_line(string line, string message) => AssertMistake($"# Comment\ndocument: <r/>\n\nt0: commit\n{line}", 5, message);

    [Theory]
    [InlineData("", 1, "has no document")]
    [InlineData("\nt1: commit", 2, "A step needs a document")]
    [InlineData("\ndocument: <r>\n  <a>\n  </r>", 2, "does not match the end tag")]
    [InlineData("document: <r/>\ndocument doc: <s/>", 2, "There is a document 'doc' already")]
    [InlineData("isolation: snapshot", 1, "There is no isolation 'snapshot'")]
    [InlineData("namespace: urn:p", 1, "namespace PREFIX: URI")]
    [InlineData("schema: <!ELEMENT r EMPTY>", 1, "after that document")]
    [InlineData("document: <r/>\nauthors: ann\nann: drop doc", 3, "cannot be a cooperative step")]
    [InlineData("document: <r/>\nt1: get /r\nt1: snapshot", 3, "Give it a name of its own")]
    [InlineData("document: <r/>\ns: snapshot\ns: set /r 1", 3, "has only 'get' and 'query'")]
    [InlineData("document: <r/>\n=> ok", 2, "follows a step")]
    public void A_mistake_in_the_header_names_its_line(string script, int line, string message) => AssertMistake(script, line, message);

    [Fact]
    public async Task A_timeline_is_a_script_that_expects_what_happened()
    {
        var timeline = await ExpectScenarioAsync(Scenario.Parse("""
            namespace p: urn:p
            document: <r>
                <a
                  k="1">one<![CDATA[ two]]></a>
              </r>
            document notes: <notes/>

            t1: set /r/a/@k " a\nb => c "
            t2: get /r/a/@k
              => waits for t1
              ordering Optimistic => 1
            t2: append /r <p:b/>
            t1: delete /r
              => refused
            t1: commit
            t2: read /r
              => <r><a k=" a&#10;b => c ">one two</a><{urn:p}b/></r>
            t2: get /r/missing
              => ""
            t2: commit
            """));

        Assert.Contains("  => t2 resumes: \" a\\nb => c \"\n", $"{timeline}");
        Assert.Equal($"{timeline}", $"{await ExpectScenarioAsync(Scenario.Parse($"{timeline}"))}");
    }

    private static void AssertMistake(string script, int line, string message)
    {
        string actual = Assert.Throws<ActorXmlException>(() => Scenario.Parse(script, "s.txt")).Message;
        Assert.StartsWith($"s.txt, line {line}: ", actual);
        Assert.Contains(message, actual);
    }
}
