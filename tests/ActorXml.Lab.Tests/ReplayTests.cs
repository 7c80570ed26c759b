using ActorXml.Core.Accesses;
using ActorXml.Core.Documents;
using ActorXml.Core.Protocols;
using ActorXml.Lab.Checking;
using ActorXml.Lab.Running;
using ActorXml.TestKit;

namespace ActorXml.Lab.Tests;

/// <summary>Shows that the replay judges what the model cannot follow, and that it and the check of the history can fail.</summary>
public sealed class ReplayTests : XmlStoreTestKit
{
    private const string OneChild = "document: <r/>\nschema: <!ELEMENT r (a?)><!ELEMENT a EMPTY>\nvalidate: doc\n";

    private const string Keys = """
        document: <r><a>1</a></r>
        schema: <xs:schema xmlns:xs="http://www.w3.org/2001/XMLSchema"><xs:element name="r">
            <xs:complexType><xs:sequence><xs:element name="a" type="xs:int" maxOccurs="unbounded"/></xs:sequence></xs:complexType>
            <xs:unique name="K"><xs:selector xpath="a"/><xs:field xpath="."/></xs:unique>
          </xs:element></xs:schema>
        """;

    /// <summary>Each is an anomaly if nothing keeps its transactions apart.</summary>
    public static TheoryData<string> Anomalies =>
    [
        "namespace p: urn:p\ndocument: <!DOCTYPE r [<!ATTLIST a p:id ID #IMPLIED>]><r xmlns:p='urn:p'><a/><a/></r>\nt1: jump x\nt2: jump x\nt1: set-attribute /r/a[1] p:id x\nt2: set-attribute /r/a[2] p:id x",
        "document: <!DOCTYPE r [<!ATTLIST b k CDATA 'given'>]><r><a k='1'/></r>\nt1: rename /r/a b\nt2: update delete node /r/*[1]/@k",
        "document: <r><a>1</a></r>\ndocument two: <r><a>2</a></r>\nt1: update replace value of node /r/a/text() with doc('two')/r/a\nt2: update replace value of node doc('two')/r/a/text() with /r/a",
        "document: <r><a k='1'/><b k='1'/></r>\nt1: query sum(//@k)\nt2: query sum(//@k)\nt1: patch <replace sel='/r/a/@k'>0</replace>\nt2: patch <replace sel='/r/b/@k'>0</replace>",
    ];

    [Theory]
    [MemberData(nameof(Anomalies))]
    public async Task An_anomaly_beyond_the_model_is_caught(string script)
    {
        var scenario = Scenario.Parse($"{script}\nt1: commit\nt2: commit");
        Assert.False(ModelScope.Covers(scenario, scenario.Steps));

        var timeline = await (await LabAsync(new() { CustomProtocol = new NoControl() })).RunAsync(scenario);

        Assert.Null(timeline.SerialOrder);
        Assert.StartsWith("Not serializable", timeline.Failures[^1]);
    }

    [Theory]
    [InlineData("document: <!DOCTYPE r [<!ATTLIST a k ID #IMPLIED>]><r><a k='x'/><b id='y'/></r>", "jump x => element", "jump y => none")]
    [InlineData("document: <!DOCTYPE r [<!ATTLIST a k NMTOKENS #IMPLIED>]><r><a/></r>", "set-attribute /r/a k \" x  y \" => ok", "get /r/a/@k => x y")]
    [InlineData("document: <!DOCTYPE r [<!ATTLIST a k CDATA '1'>]><r><a/></r>", "rename /r/a b => ok", "get count(//@k) => 0")]
    [InlineData("document: <!DOCTYPE r [<!ATTLIST a k CDATA '1'>]><r><a/></r>", "update insert node attribute m {2} into /r/a => ok", "commit => committed", "select /r/a/@* => @k @m")]
    [InlineData("document: <r><a id='x'/><b ref='x'/></r>", "select id(//@ref) => a")]
    [InlineData("namespace q: urn:p\ndocument: <r xmlns:p='urn:p'/>", "patch <add sel='/r'><q:a/></add> => ok", "get name(/r/*) => p:a")]
    [InlineData("document: <r><a>1</a><a>2</a></r>", "update insert node <s>{sum(//a)}</s> into /r => ok", "query for $e in /r/* return $e * 2 => 2 4 6")]
    [InlineData("document: <r><a/></r>\nschema: <!ELEMENT r (a?)><!ELEMENT a EMPTY>\nvalidate: doc", "append /r <a/> => ok", "commit => refused", "get count(//a) => 1")]
    [InlineData(Keys + "\nvalidate: doc", "append /r <a>01</a> => ok", "commit => refused", "append /r <a>2</a> => ok")]
    public async Task A_script_beyond_the_model_passes(string header, params string[] steps)
    {
        int transaction = 1;
        var lines = steps.Select(step => $"t{(step.StartsWith("commit", StringComparison.Ordinal) ? transaction++ : transaction)}: {step.Replace(" => ", "\n  => ")}").ToList();

        var timeline = await ExpectScenarioAsync(Scenario.Parse(string.Join('\n', [header, .. lines, $"t{transaction}: commit"])));

        Assert.Contains($"t{transaction}", timeline.SerialOrder!);
    }

    [Fact]
    public async Task Two_commits_that_are_valid_only_apart_are_caught()
    {
        var scenario = Scenario.Parse($"{OneChild}t1: append /r <a/>\nt1: commit\nt2: append /r <a/>\nt2: commit");
        Assert.Equal(["t1"], (await ExpectScenarioAsync(scenario)).SerialOrder);

        var timeline = await RetoldAsync(scenario, transaction => transaction with { IsRefused = false });

        Assert.Contains("'t2: commit' gives refused, but it gave committed", Assert.Single(timeline.Failures));
    }

    [Fact]
    public async Task An_undeserved_refusal_is_caught()
    {
        var scenario = Scenario.Parse($"{OneChild}t1: append /r <a/>\nt1: rollback");

        var timeline = await RetoldAsync(scenario, _ => _, new CommittedTransaction("t1", [(scenario.Steps[0], "ok")], 1) { IsRefused = true });

        Assert.Contains("'t1: commit' gives committed, but it gave refused", Assert.Single(timeline.Failures));
    }

    [Fact]
    public async Task A_history_that_differs_from_the_commits_is_caught()
    {
        var scenario = Scenario.Parse("document: <r/>\nt1: set /r 1\nt1: commit");

        Assert.Empty((await RetoldAsync(scenario, _ => _)).Failures);
        Assert.StartsWith("In the history of 'doc'", Assert.Single((await RetoldAsync(scenario, transaction => transaction with { Author = "t2" })).Failures));
        Assert.StartsWith("In the history of 'doc'", Assert.Single((await RetoldAsync(scenario, transaction => transaction with { Versions = new Dictionary<string, long>() })).Failures));
    }

    [Fact]
    public async Task A_default_whose_prefix_is_rebound_is_a_default_again_in_the_earlier_version() => await ExpectScenarioAsync(Scenario.Parse("""
        document: <!DOCTYPE r [<!ATTLIST b p:k CDATA 'x'>]><r xmlns:p='urn:p'><b/></r>
        t1: patch <replace sel="/r/namespace::p">urn:q</replace>
          => ok
        t1: commit
        """));

    [Theory]
    [InlineData("<b p:k='1'/>", "rename /r/b a", "1")]
    [InlineData("<a/>", "update replace node /r/a/@p:k with attribute p:k {1}", "1")]
    [InlineData("<a m='1'/>", "update (delete node /r/a/@p:k, rename node /r/a/@m as 'p:k')", "1")]
    [InlineData("", "update insert node <a p:k='1'/> into /r", "1")]
    [InlineData("<a xmlns:s='urn:s' s:k='1'/>", "patch <replace sel='/r/a/namespace::s'>urn:p</replace>", "1")]
    [InlineData("<a xmlns:q='urn:p'/>", "patch <remove sel='/r/a/@p:k'/>", "given")]
    [InlineData("<c xmlns:s='urn:t'/>", "patch <remove sel='/r/c/namespace::s'/>", "\"\"")]
    [InlineData("", "update insert node <d/> into /r", "\"\"", "refused")]
    [InlineData("<b/>", "rename /r/b d", "\"\"", "refused")]
    public async Task An_edit_beside_defaults_with_prefixes_comes_back_from_its_export(string children, string edit, string value, string outcome = "ok") => await ExpectScenarioAsync(Scenario.Parse($"""
        namespace p: urn:p
        document: <!DOCTYPE r [<!ATTLIST a q:k CDATA 'given'><!ATTLIST c xmlns:s CDATA 'urn:s'><!ATTLIST d p:k CDATA '1' q:k CDATA '2'>]>
          <r xmlns:p='urn:p' xmlns:q='urn:p'>{children}</r>
        t1: {edit}
          => {outcome}
        t1: get /r/*/@p:k
          => {value}
        t1: commit
        """));

    [Theory]
    [InlineData("<a/>", "set-attribute /r/a k 1", "1")]
    [InlineData("<a/>", "rename /r/a/@k k", "1")]
    [InlineData("<a/>", "update replace node /r/a/@k with attribute k {1}", "1")]
    [InlineData("<a k='1'/>", "delete /r/a/@k", "0")]
    [InlineData("2<a k='1'/>", "before /r/a <a/>", "0")]
    [InlineData("2<a/>", "replace /r/a <a k='1'/>", "1")]
    [InlineData("<c/><a/>", "move /r/a/@k /r/c", "1")]
    public async Task Whether_an_attribute_is_a_default_comes_back_from_the_export(string entity, string edit, string keptByRename) => await ExpectScenarioAsync(Scenario.Parse($"""
        document: <!DOCTYPE r [<!ENTITY e "{entity}"><!ATTLIST a k CDATA '1'>]><r>&e;</r>
        t1: {edit}
          => ok
        t1: commit
        t2: rename /r/*[1] b
        t2: get count(/r/b/@k)
          => {keptByRename}
        t2: commit
        """));

    [Fact]
    public async Task A_rename_brings_a_default_declaration_that_is_in_scope_already() => await ExpectScenarioAsync(Scenario.Parse("""
        document: <!DOCTYPE r [<!ATTLIST a xmlns:q CDATA 'urn:q'>]><r><a><b/></a></r>
        t1: rename /r/a/b a
        t1: commit
        t2: query /r
          => <r><a xmlns:q="urn:q"><a xmlns:q="urn:q"/></a></r>
        t2: commit
        """));

    /// <summary>Runs a script, and has it judged on a report that has been tampered with.</summary>
    private async Task<Timeline> RetoldAsync(Scenario scenario, Func<CommittedTransaction, CommittedTransaction> retell, params CommittedTransaction[] invented)
    {
        var lab = await LabAsync();
        await lab.StartAsync(scenario with { Steps = [] });
        var referee = new Referee(lab.Store, scenario, lab.Replayer);
        var stage = new Stage(lab.Store, scenario);
        foreach (var step in scenario.Steps)
            await stage.TakeAsync(step, default);
        await stage.DisposeAsync();
        return await referee.JudgeAsync([], [.. stage.Committed.Select(retell), .. invented], null, [], default);
    }

    /// <summary>Claims nothing, and so lets every transaction through.</summary>
    private sealed class NoControl : ConcurrencyControl, IClaimPlanner
    {
        public override IClaimPlanner NewPlanner(Isolation isolation) => this;

        public bool Plan(ReadOnlySpan<Access> accesses, DocumentReader view, List<Claim> claims) => false;
    }
}
