using System.Text;
using ActorXml.Core.Documents;
using ActorXml.Core.Storage;

namespace ActorXml.Core.Tests.Storage;

public sealed class PageCacheTests
{
    private const int Records = 200_000, Budget = 400_000;

    private readonly MemorySegments _segments = new();

    [Fact]
    public void A_tree_many_times_the_cache_is_read_whole_within_it()
    {
        var cache = new PageCache(Budget, 0);
        var tree = Store(cache);

        Assert.Equal(Records, Scan(tree));
        Assert.InRange(cache.Bytes, Budget / 2, Budget);
        Assert.All([0, 77_777, Records - 1], rank => Assert.Equal(rank, tree.RankOf(KeyOf(rank))));
    }

    [Fact]
    public void Scans_leave_the_hot_pages_in_memory()
    {
        var tree = Store(new(Budget, 64_000));
        void UseHotPages() => Assert.All(Enumerable.Range(0, 30), hot => Assert.True(new PageCursor(tree).Seek(KeyOf(hot * 6007))));
        for (int round = 0; round < 3; round++)
        {
            UseHotPages();
            Assert.All(Enumerable.Range(0, 50), cold => Assert.True(new PageCursor(tree).Seek(KeyOf((round * 5000) + (cold * 50)))));
        }

        Scan(tree);
        Scan(tree);
        int reads = _segments.Reads;
        UseHotPages();

        Assert.Equal(reads, _segments.Reads);
    }

    [Fact]
    public void A_scan_reads_each_segment_about_once()
    {
        var tree = Store(new(Budget, 64_000));

        Scan(tree);

        Assert.InRange(_segments.Reads, _segments.Rows.Count * 9 / 10, _segments.Rows.Count * 12 / 10);
    }

    [Fact]
    public void Saving_an_edit_reads_and_writes_only_its_path()
    {
        var space = _segments.Space(new(Budget, 64_000));
        var tree = Store(space);
        var (rows, edited) = (_segments.Rows.Count, new PageEditor().Put(tree, KeyOf(99_999), [1]));
        int reads = _segments.Reads;

        var plan = new SavePlan(space, [edited], [tree.Root.Ref]);
        space.CloseSegments();

        Assert.Equal(tree.Root.Ref.Height + 1, plan.Dead.Count);
        Assert.InRange(_segments.Reads - reads, 0, plan.Dead.Count);
        Assert.Equal(rows + 2, _segments.Rows.Count);
    }

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    public void The_dead_pages_are_just_those_that_the_next_tree_lacks(int seed)
    {
        var (random, space) = (new Random(seed), _segments.Space(new(0, 64_000)));
        var tree = Store(space, records: 20_000);
        for (int round = 0; round < 15; round++)
        {
            var (edited, editor, start) = (tree, new PageEditor(), random.Next(20_000));
            for (int edit = random.Next(1, 1500); edit > 0; edit--)
                edited = round % 3 == 0 ? editor.Remove(edited, KeyOf(start++)) : editor.Put(edited, KeyOf(random.Next(25_000)), new byte[random.Next(90)]);

            var plan = new SavePlan(space, [edited], [tree.Root.Ref]);
            space.CloseSegments();
            plan.Adopt();

            Assert.Equal(AddressesIn(tree.Root).Except(AddressesIn(Page.Stored(space, plan.Roots[0]))).ToHashSet(), plan.Dead.Select(dead => dead.Address).ToHashSet());
            Assert.Equal(edited.Count, Scan(tree = edited));
        }
    }

    /// <summary>The smallest room makes some hundred runs, so they are merged on two levels.</summary>
    [Theory]
    [InlineData(long.MaxValue)]
    [InlineData(20_000)]
    public void An_import_into_stored_pages_gives_the_same_document_as_one_in_memory(long sortBytes)
    {
        string items = string.Concat(Enumerable.Range(0, 9000).Select(n => $"\n  <p:i  n = 'i{n * 7919 % 9001}' ><t >text {n % 50}</t ><v>{n}.5</v></p:i  >"));
        byte[] xml = Encoding.UTF8.GetBytes($"<r  xmlns:p='urn:p' ><long >{items}</long ><long  >{items}</long>\n</r >");
        var room = new BuildRoom(_segments.Space(new(0, 64_000)), new MemorySegments().Space(new(0, 4 << 20)), sortBytes);

        var version = DocumentBuilder.Import(new MemoryStream(xml), new("doc", XmlLimits.Default), room, _ => null).Content;

        var exported = new MemoryStream();
        XmlExporter.Write(() => new NodeWalker(version), version.Format, exported, null, default);
        Assert.True(xml.AsSpan().SequenceEqual(exported.ToArray()));
        Assert.Equal(5 + (2 * 9000 * 7) - 1, DocumentChecker.Check(version));
    }

    private static byte[] KeyOf(int number) => [(byte)(number >> 16), (byte)(number >> 8), (byte)number];

    private static int Scan(PageTree tree)
    {
        var (cursor, count) = (new PageCursor(tree), 0);
        for (bool more = cursor.Seek([]); more; more = cursor.MoveNext())
            count++;
        return count;
    }

    private static IEnumerable<PageAddress> AddressesIn(Page page) => [page.Ref.Address, .. ((page as InnerPage)?.Children ?? []).SelectMany(AddressesIn)];

    private PageTree Store(PageCache cache) => Store(_segments.Space(cache));

    /// <summary>Gives the tree as a new process would find it.</summary>
    private PageTree Store(PageSpace space, int records = Records)
    {
        var writing = _segments.Space(new(0, 0));
        var loader = new BulkLoader(writing);
        for (int number = 0; number < records; number++)
            loader.Add(KeyOf(number), new byte[20]);
        var root = loader.Finish().Root.Ref;
        writing.CloseSegments();
        return new(Page.Stored(space, root));
    }
}
