using ActorXml.Core.Documents;
using CsCheck;

namespace ActorXml.Core.Tests.Documents;

public sealed class PageTreeTests
{
    private static readonly Comparer<byte[]> ByBytes = Comparer<byte[]>.Create((left, right) => left.AsSpan().SequenceCompareTo(right));

    [Fact]
    public void A_tree_behaves_as_a_sorted_map_and_old_versions_stay_as_they_were() => Gen.Int.Sample(
        seed =>
        {
            var random = new Random(seed);
            byte[] Key() => [.. Enumerable.Range(0, random.Next(1, 8)).Select(_ => (byte)random.Next(4))];
            var (model, tree, editor) = (new SortedDictionary<byte[], byte[]>(ByBytes), PageTree.Empty, new PageEditor());
            var versions = new List<(PageTree Tree, string[] Content)>();
            for (int step = 0; step < 12_000; step++)
            {
                byte[] key = Key();
                bool shrinking = step / 4000 == 1;
                if (random.Next(10) < (shrinking ? 9 : 2))
                {
                    key = shrinking && model.Count > 0 ? model.Keys.First(other => random.Next(20) == 0 || model.Count < 500) : key;
                    model.Remove(key);
                    tree = editor.Remove(tree, key);
                }
                else
                {
                    tree = editor.Put(tree, key, model[key] = new byte[random.Next(100) == 0 ? 3000 : random.Next(60)]);
                }

                Assert.Equal(model.Count, tree.Count);
                if (step % 1000 != 0)
                    continue;
                editor.Seal();
                versions.Add((tree, [.. model.Select(record => Describe(record.Key, record.Value))]));
            }

            foreach (var (version, content) in versions)
                Assert.Equal(content, Scan(version));
            var (keys, cursor) = (model.Keys.ToList(), new PageCursor(tree));
            for (int probe = 0; probe < 300; probe++)
            {
                byte[] key = Key();
                int rank = keys.BinarySearch(key, ByBytes) is var found && found < 0 ? ~found : found;
                Assert.Equal(rank, tree.RankOf(key));
                Assert.Equal(keys.ElementAtOrDefault(rank), cursor.Seek(key) ? cursor.Key.ToArray() : null);
                Assert.Equal(keys.ElementAtOrDefault(rank - 1), cursor.SeekBefore(key) ? cursor.Key.ToArray() : null);
            }

            // Seeks near the cursor's position go on from there.
            for (int near = 0; near < keys.Count; near += random.Next(-2, 5))
            {
                byte[] whole = keys[near = Math.Max(near, 0)], key = random.Next(3) switch { 0 => whole, 1 => [.. whole, (byte)random.Next(4)], _ => whole[..^1] };
                int rank = keys.BinarySearch(key, ByBytes) is var found && found < 0 ? ~found : found;
                Assert.Equal(keys.ElementAtOrDefault(rank), cursor.Seek(key) ? cursor.Key.ToArray() : null);
            }
        },
        iter: 4);

    [Fact]
    public void A_batch_gives_the_tree_that_its_changes_give_one_by_one() => Gen.Int.Sample(
        seed =>
        {
            var random = new Random(seed);
            var (merged, edited, editor) = (PageTree.Empty, PageTree.Empty, new PageEditor());
            for (int round = 0; round < 40; round++)
            {
                var (batch, before, content) = (new KeyBatch(), merged, Scan(merged).ToArray());
                int addsInTen = round / 10 == 2 ? 0 : 7, start = random.Next(4), length = random.Next(5, 8);
                for (int changes = random.Next(2) == 0 ? random.Next(20) : 6000; changes > 0; changes--)
                {
                    byte[] key = [(byte)start, .. Enumerable.Range(0, length).Select(_ => (byte)random.Next(3))], payload = new byte[random.Next(40)];
                    bool adds = random.Next(10) < addsInTen;
                    batch.Add(key, [adds ? (byte)1 : (byte)0, .. payload]);
                    edited = adds ? editor.Put(edited, key, payload) : editor.Remove(edited, key);
                }

                merged = new BatchMerger(batch).MergeInto(merged);
                Assert.Equal(Scan(edited), Scan(merged));
                Assert.Equal(content, Scan(before));
                for (long rank = 0; rank < edited.Count; rank += 37)
                    Assert.Equal(rank, merged.RankOf(edited.KeyNear(rank, tolerance: 0)));
            }
        },
        iter: 6);

    private static string Describe(ReadOnlySpan<byte> key, ReadOnlySpan<byte> payload) => $"{Convert.ToHexString(key)} {payload.Length}";

    private static List<string> Scan(PageTree tree)
    {
        var (records, cursor) = (new List<string>(), new PageCursor(tree));
        for (bool more = cursor.Seek([]); more; more = cursor.MoveNext())
            records.Add(Describe(cursor.Key, cursor.Payload));
        return records;
    }
}
