using ActorXml.Core.Documents;
using ActorXml.Core.Tests.Documents;

namespace ActorXml.Core.Tests.Storage;

public sealed class CheckerTests
{
    private readonly DocumentVersion _sound = Stored.Parse("<r><a k='1'>x</a><b k='2'/></r>").Version;

    [Fact]
    public void A_sound_document_gives_its_node_count() => Assert.Equal(6, DocumentChecker.Check(_sound));

    [Fact]
    public void An_index_that_lacks_an_entry_or_has_one_too_many_is_named()
    {
        Fault(_sound with { Elements = new(WithoutFirst(_sound.Elements.Whole())) }, "element index");
        Fault(_sound with { Elements = new(new PageEditor().Put(_sound.Elements.Whole(), [9, 9], [])) }, "element index");
        Fault(_sound with { Values = new(WithoutFirst(_sound.Values.Whole())) }, "value index");
        Fault(_sound with { Values = Stored.Parse("<r><a k='1'>x</a><b k='3'/></r>").Version.Values }, "value index");
    }

    [Fact]
    public void Lost_records_and_labels_that_do_not_fit_are_named()
    {
        var first = new PageCursor(_sound.Nodes);
        first.Seek([]);
        Fault(_sound with { Nodes = WithoutFirst(_sound.Nodes) }, "value index");
        Fault(_sound with { Nodes = PageTree.Empty }, "one root element");
        Fault(_sound with { Nodes = new PageEditor().Put(_sound.Nodes, [3, 9], first.Payload) }, "label");
    }

    [Theory]
    [InlineData(3, "a lookup would miss")]
    [InlineData(200, "outside its bounds")]
    public void A_page_whose_bound_is_wrong_is_named(byte division, string named)
    {
        var version = Stored.Parse($"<r><a>{new string('x', 300)}</a><a>{new string('x', 300)}</a><a>{new string('x', 300)}</a></r>").Version;
        var leaves = version.Nodes.Leaves().ToList();
        leaves[1] = leaves[1] with { Low = [3, division] };
        Fault(version with { Nodes = PageTree.Of(leaves) }, named);
    }

    private static PageTree WithoutFirst(PageTree tree) => new PageEditor().Remove(tree, tree.KeyNear(0, 0));

    private static void Fault(DocumentVersion version, string named) => Assert.Contains(named, Assert.Throws<StoreDamagedException>(() => DocumentChecker.Check(version)).Message);
}
