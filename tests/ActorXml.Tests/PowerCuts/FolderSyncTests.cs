using ActorXml.Journal;

namespace ActorXml.Tests.PowerCuts;

public sealed class FolderSyncTests
{
    [Theory]
    [InlineData("a/b/store")]
    [InlineData("a/b/store/")]
    public void Every_folder_that_leads_to_a_new_store_is_among_those_synced(string path)
    {
        string root = Path.GetPathRoot(Path.GetTempPath());

        var above = StoreFolder.FoldersAbove(Path.GetFullPath(path, root));

        Assert.Equal([Path.Join(root, "a", "b"), Path.Join(root, "a"), root], above);
    }
}
