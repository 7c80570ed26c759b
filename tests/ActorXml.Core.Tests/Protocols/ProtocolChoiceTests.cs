using ActorXml.Core.Protocols;

namespace ActorXml.Core.Tests.Protocols;

public sealed class ProtocolChoiceTests
{
    [Theory]
    [InlineData("tadom3+", Protocol.TaDom3Plus)]
    [InlineData("XCO", Protocol.Xco)]
    [InlineData("no2pl", Protocol.NO2PL)]
    public void A_name_is_read_in_any_case(string name, Protocol expected) => Assert.Equal(expected, ProtocolChoice.Parse(name));

    [Theory]
    [InlineData("mvcc")]
    [InlineData("3")]
    [InlineData("")]
    public void An_unknown_name_lists_the_known_ones(string name)
    {
        string message = Assert.Throws<ActorXmlException>(() => ProtocolChoice.Parse(name)).Message;
        Assert.All(Enum.GetNames<Protocol>(), known => Assert.Contains(known, message));
    }

    [Theory]
    [InlineData(Protocol.OO2PL, 2, null, null, "LockDepth does not apply to OO2PL")]
    [InlineData(Protocol.Optimistic, 0, null, null, "LockDepth does not apply to Optimistic")]
    [InlineData(Protocol.Xco, null, 10, null, "LockEscalation does not apply to Xco")]
    [InlineData(Protocol.Xto, null, null, XcoVariant.TraverseBoth, "XcoVariant does not apply to Xto")]
    [InlineData(Protocol.Urix, null, null, XcoVariant.IgnoreBoth, "XcoVariant does not apply to Urix")]
    [InlineData(Protocol.Urix, -1, null, null, "LockDepth must be at least 0")]
    [InlineData(Protocol.Urix, null, 0, null, "LockEscalation at least 1")]
    [InlineData((Protocol)99, null, null, null, "There is no protocol '99'")]
    public void An_option_that_does_not_apply_is_refused(Protocol protocol, int? depth, int? escalation, XcoVariant? variant, string message) =>
        Assert.Contains(message, Assert.Throws<ActorXmlException>(new ProtocolChoice(protocol, depth, escalation, variant).Create).Message);
}
