using ActorXml.Core.Accesses;
using ActorXml.Core.Documents;
using ActorXml.Transactions;

namespace ActorXml.Tests;

public sealed class HotSpotsTests
{
    [Fact]
    public void Only_what_two_deadlocks_share_is_hot() =>
        Assert.Equal([Write(2)], Assert.Single(HotSpots.WritesOfBoth(Lost(("doc", [1, 2]), ("other", [5])), Lost(("doc", [2, 3]), ("other", [6])))).Value);

    private static Access Write(int child) => new(AccessKind.SetValue, Label.Document.Child(child));

    private static Attempt Lost(params (string Document, int[] Children)[] writes) => new(1, 0, writes.ToDictionary(write => write.Document, write => write.Children.Select(Write).ToArray()));
}
