using System.Numerics;
using System.Xml.Linq;
using ActorXml.Core.Documents;
using ActorXml.Core.Query;

namespace ActorXml.Core.Tests.Query;

public class VariableTests
{
    private static readonly Node Numbered = Queries.InMemory("<r><a id='1'/><a id='01'/><a id='2'/><a id=\"' or '1'='1\"/></r>");

    public static TheoryData<object, string, string> Values => new()
    {
        { "a", "xs:string", "a" },
        { (byte)7, "xs:integer", "7" },
        { ulong.MaxValue, "xs:decimal", "18446744073709551615" },
        { new BigInteger(-3), "xs:integer", "-3" },
        { 1.10m, "xs:decimal", "1.1" },
        { 0.1f, "xs:float", "0.1" },
        { true, "xs:boolean", "true" },
        { DayOfWeek.Friday, "xs:string", "Friday" },
        { Guid.Empty, "xs:string", "00000000-0000-0000-0000-000000000000" },
        { new DateOnly(2024, 2, 29), "xs:date", "2024-02-29" },
        { new DateTime(2024, 2, 29, 1, 2, 3, DateTimeKind.Utc), "xs:dateTime", "2024-02-29T01:02:03Z" },
        { TimeSpan.FromMinutes(90), "xs:dayTimeDuration", "PT1H30M" },
        { null, "empty-sequence()", "" },
        { new object[] { 1, null, "b" }, "item()+", "1|b" },
        { new XElement("{urn:x}e", new XAttribute("{urn:y}a", 1)), "element()", "<e xmlns=\"urn:x\" xmlns:ns1=\"urn:y\" ns1:a=\"1\"/>" },
    };

    [Theory]
    [MemberData(nameof(Values), DisableDiscoveryEnumeration = true)]
    public void A_value_arrives_with_its_type(object value, string type, string printed) =>
        Assert.Equal(printed, Numbered.XQuery($"$v treat as {type}", Queries.With(("v", value))).Printed());

    [Fact]
    public void A_string_compares_as_text_and_a_number_by_value()
    {
        int Matches(object id) => Numbered.XPath("//a[@id = $__0]", Queries.With(("__0", id))).Count;

        Assert.Equal([1, 2, 1, 2, 0], [Matches("1"), Matches(1), Matches("' or '1'='1"), Matches(new[] { "1", "2" }), Matches(null)]);
    }

    [Fact]
    public void Untyped_text_becomes_what_the_query_needs() => Assert.Equal(
        "3|true|2",
        Numbered.XQuery("declare variable $d as xs:decimal external; $v + 1, $v = '2', $d", Queries.With(("v", new UntypedValue("2")), ("d", new UntypedValue("2.0")))).Printed());

    [Fact]
    public void A_value_of_an_unknown_type_is_refused_by_name() =>
        Assert.Contains("$v holds a Version", Assert.Throws<QueryException>(() => Numbered.XPath("$v", Queries.With(("v", new Version())))).Message);

    [Fact]
    public void Results_convert_to_clr_values() => Assert.Equal(
        [1L, 1.5m, 2d, "a", true, new DateOnly(2024, 1, 2), new DateTime(2024, 1, 2), new DateTimeOffset(2024, 1, 2, 0, 0, 0, TimeSpan.Zero)],
        Numbered.XQuery("1, 1.5, 2e0, 'a', true(), xs:date('2024-01-02'), xs:dateTime('2024-01-02T00:00:00'), xs:dateTime('2024-01-02T00:00:00Z')").Items().Select(item => item.ToClrValue()));

    [Fact]
    public void A_fragment_keeps_inherited_prefixes_and_cdata_and_leaves_unknown_prefixes_open()
    {
        var inner = XElement.Parse("<o xmlns:p='urn:p'><p:i p:a='1' xmlns:q='urn:q'><q:j><![CDATA[x]]></q:j></p:i><after/></o>").Elements().First();
        inner.Add(new XElement("{urn:new}k"));

        var nodes = Fragments.Of(inner).Nodes;

        Assert.Equal(["0 p:i", "1 p:a", "1 q", "1 q:j", "2 ", "1 k"], nodes.Select(node => $"{node.Depth} {node.Data.Name}"));
        Assert.Equal(Spelling.CData, nodes[4].Data.Spelling);
    }
}
