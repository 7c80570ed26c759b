using ActorXml.TestKit;

namespace ActorXml.Lab.Tests;

/// <summary>Rules of an XSD that a commit could break without touching anything that they name. The replay imports each result again.</summary>
public sealed class SchemaRuleTests : XmlStoreTestKit
{
    private const string Schema = """schema: <xs:schema xmlns:xs="http://www.w3.org/2001/XMLSchema">""";

    [Theory]
    [InlineData(Protocol.Optimistic, "t1", "t2")]
    [InlineData(Protocol.Xto, "t2", "t1")]
    [InlineData(Protocol.Xco, "t2", "t1")]
    [InlineData(Protocol.TaDom3Plus, "t2", "t1")]
    public async Task A_date_that_the_index_cannot_place_meets_its_other_spelling(Protocol protocol, string first, string second)
    {
        var scenario = Scenario.Parse($"""
            document: <r><b k="2019-01-01Z"/></r>
            {UniqueKeys("xs:date", "b")}
            t1: prepend /r <b k="2020-01-01z"/>
            t2: append /r <b k="2020-01-01Z"/>
            {first}: commit
            {second}: commit
            """);

        var timeline = await ExpectScenarioAsync(scenario, new() { Protocol = protocol });

        Assert.Single(timeline.SerialOrder!);
    }

    [Theory]
    [InlineData("1", "refused")]
    [InlineData("2", "committed")]
    public Task A_selector_of_every_element_sees_a_new_one(string key, string outcome) => ExpectScenarioAsync(Scenario.Parse($"""
        document: <r><b k="1"/></r>
        {UniqueKeys("xs:string", ".//.")}
        t1: append /r <b k="{key}"/>
        t1: commit
          => {outcome}
        """));

    [Theory]
    [InlineData("set-attribute /r j b", "refused")]
    [InlineData("set-attribute /r i b", "committed")]
    [InlineData("set-attribute /r/undeclared j b", "committed")]
    public Task A_wildcard_admits_one_id_to_an_element(string step, string outcome) => ExpectScenarioAsync(Scenario.Parse($"""
        document: <r i="a"><undeclared i="c"/></r>
        {Schema}
          <xs:attribute name="i" type="xs:ID"/><xs:attribute name="j" type="xs:ID"/>
          <xs:element name="r"><xs:complexType><xs:sequence><xs:any processContents="lax"/></xs:sequence><xs:anyAttribute/></xs:complexType></xs:element>
          </xs:schema>
        validate: doc
        t1: {step}
        t1: commit
          => {outcome}
        """));

    private static string UniqueKeys(string type, string selector) => $"""
        {Schema}<xs:element name="r">
          <xs:complexType><xs:sequence><xs:element name="b" maxOccurs="unbounded">
          <xs:complexType><xs:attribute name="k" type="{type}"/></xs:complexType>
          </xs:element></xs:sequence></xs:complexType>
          <xs:unique name="u"><xs:selector xpath="{selector}"/><xs:field xpath="@k"/></xs:unique>
          </xs:element></xs:schema>
        validate: doc
        """;
}
