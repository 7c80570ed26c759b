using ActorXml.Core.Documents;
using ActorXml.Core.Editing;
using ActorXml.Core.Tests.Storage;
using CsCheck;

namespace ActorXml.Core.Tests.Documents;

public sealed class DeferredIndexTests
{
    // 1 and 65 share a bit of a NameSet.
    private static readonly byte[] Names = [1, 2, 3, 65];

    [Fact]
    public void Every_version_and_every_branch_shows_exactly_its_own_changes() => Gen.Int.Sample(
        seed =>
        {
            var random = new Random(seed);
            var (pages, versions) = (new PageEditor(), new List<(DeferredIndex Index, HashSet<string> Keys)> { (new(PageTree.Empty), []) });
            IndexEditor[] editors = [new(pages), new(pages)];
            for (int step = 0; step < 300; step++)
            {
                var (start, keys) = versions[random.Next(4) > 0 ? ^1 : random.Next(versions.Count)];
                var editor = editors[random.Next(5) / 4];
                keys = [.. keys];
                editor.Start(start);
                for (int changes = random.Next(12); changes > 0; changes--)
                {
                    byte[] key = [Names[random.Next(Names.Length)], (byte)random.Next(3), 0, 0, 0, 0, 0, 0, (byte)random.Next(30)];
                    bool add = random.Next(3) > 0;
                    editor.Change(key[0], key, [], add);
                    _ = add ? keys.Add(Convert.ToHexString(key)) : keys.Remove(Convert.ToHexString(key));
                }

                // An editor that is not finished stands for a commit that was refused.
                pages.Seal();
                if (random.Next(10) > 0)
                    versions.Add((editor.Finish(), keys));
                if (random.Next(15) == 0)
                    start.Lineage.Sought = default;
                if (random.Next(8) == 0 && (versions[random.Next(versions.Count)], Names[random.Next(Names.Length)]) is var (version, name))
                    Assert.Equal(Under(name, version.Keys).Order(), Under(name, Keys(version.Index.For(name))).Order());
            }

            Assert.All(versions, version => Assert.Equal(version.Keys.Order(), Keys(version.Index.Whole()).Order()));
        },
        iter: 30);

    [Fact]
    public void Only_names_that_nobody_looks_up_wait_and_only_up_to_a_bound()
    {
        var index = new DeferredIndex(PageTree.Empty);
        var (pages, longest) = (new PageEditor(), 0);
        var editor = new IndexEditor(pages);
        for (int key = 0; key <= IndexEditor.FewWaiting; key++)
        {
            Assert.Equal(key, index.For(1).Count);
            editor.Start(index);
            editor.Change(1, [1, .. BitConverter.GetBytes(key)], [], add: true);
            editor.Change(2, [2, .. BitConverter.GetBytes(key)], [], add: true);
            pages.Seal();
            longest = Math.Max(longest, (index = editor.Finish()).Parts.Waiting?.Count ?? 0);
        }

        Assert.Equal((IndexEditor.FewWaiting, 2L * (IndexEditor.FewWaiting + 1)), (longest, index.Parts.Tree.Count));
    }

    [Fact]
    public void A_damaged_page_refuses_the_lookup_that_needs_it_and_no_later_edit()
    {
        var editor = new IndexEditor(new());
        editor.Start(new(new(Page.Stored(new MemorySegments().Space(new(0, 0)), new(new(1, 0), 1, 1, 0)))));
        editor.Change(1, [1, 1], [], add: true);
        var index = editor.Finish();
        Assert.Throws<StoreDamagedException>(() => index.For(1));

        editor.Start(index);
        editor.Change(1, [1, 2], [], add: true);

        Assert.Equal(2, editor.Finish().Parts.Waiting!.Count);
    }

    private static IEnumerable<string> Under(byte name, IEnumerable<string> keys) => keys.Where(key => key.StartsWith($"{name:X2}", StringComparison.Ordinal));

    private static List<string> Keys(PageTree tree)
    {
        var (keys, cursor) = (new List<string>(), new PageCursor(tree));
        for (bool more = cursor.Seek([]); more; more = cursor.MoveNext())
            keys.Add(Convert.ToHexString(cursor.Key));
        return keys;
    }
}
