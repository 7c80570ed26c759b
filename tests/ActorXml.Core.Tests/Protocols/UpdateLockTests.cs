using ActorXml.Core.Accesses;
using ActorXml.Core.Protocols;

namespace ActorXml.Core.Tests.Protocols;

public sealed class UpdateLockTests
{
    [Theory]
    [InlineData(Protocol.TaDom3Plus, 0, "SU")]
    [InlineData(Protocol.TaDom2, 1, "SU")]
    [InlineData(Protocol.TaDom3Plus, 2, "SU")]
    [InlineData(Protocol.Urix, 2, "U")]
    [InlineData(Protocol.Irix, 2, "X")]
    public void A_retry_does_not_read_a_granule_before_it_asks_for_it_to_update(Protocol protocol, int depth, string mode)
    {
        var planned = new Planned("<r><list><a id='x' n='0'/></list></r>", new ProtocolChoice(protocol, depth));

        planned.Run(document =>
        {
            var found = (StoredItem)document.ElementById("x");
            document.Tree.Log.Anticipate([new Access(AccessKind.SetValue, found.Label.Reserved.Child(1))]);
        });

        Assert.Equal([mode], planned.LastClaims.Where(claim => claim.Resource.Kind == ResourceKind.Node).Select(claim => claim.Mode.Name).Where(taken => taken is "SR" or "R" or "SU" or "U" or "X"));
    }
}
