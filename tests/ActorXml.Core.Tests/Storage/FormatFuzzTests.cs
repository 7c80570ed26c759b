using ActorXml.Core.Accesses;
using ActorXml.Core.Documents;
using ActorXml.Core.Editing;
using ActorXml.Core.Storage;
using ActorXml.Core.Tests.Documents;
using ActorXml.Core.Tests.Query;
using ActorXml.Core.Transactions;

namespace ActorXml.Core.Tests.Storage;

/// <summary>
/// Mutates each format behind its checksum, where only a bug or a deliberate change could. Reading may then succeed or
/// throw an <see cref="ActorXmlException"/>, but must end, and within bounded memory.
/// </summary>
public sealed class FormatFuzzTests
{
    private const long MaxAllocation = 16 << 20;

    private static readonly string Xml = "<?xml version='1.0' encoding='ISO-8859-1'?>\r\n<!DOCTYPE r [<!ENTITY e '<i>x</i>y'><!ATTLIST a id ID #IMPLIED d CDATA 'v'>]><?p d?>"
        + $"<r xmlns:n=\"urn:n\">&e;&#65;<![CDATA[<]]><!--c--><n:b  n:k = '&#9;'></n:b >{string.Concat(Enumerable.Range(0, 60).Select(n => $"<a id='a{n}'>t{n}</a>"))}</r>";

    [Fact]
    public Task Manifests() => FuzzAsync(Unsealed(new Manifest(300, 200, [new("one", 1, 299, 0, 7), new("twö", 2, 300, 298, 9)]).Encode()), 2000, bytes => Manifest.Decode(Sealed(bytes)));

    [Fact]
    public Task Segments() => FuzzAsync(Unsealed(SegmentCodec.Encode(1, 2, new Saved().Pages)), 2000, bytes => SegmentCodec.Decode(1, 2, Sealed(bytes), "segment"));

    [Fact]
    public void A_segment_allocates_what_it_holds_and_not_what_it_claims()
    {
        var claim = new ByteWriter();
        Array.ForEach([1, 2, 2_000_000_000], number => claim.Number(number));
        long before = GC.GetAllocatedBytesForCurrentThread();
        Assert.Throws<StoreDamagedException>(() => SegmentCodec.Decode(1, 2, Checksum.Seal(claim), "segment"));
        Assert.InRange(GC.GetAllocatedBytesForCurrentThread() - before, 0, MaxAllocation);

        byte[] zeros = new byte[5_000_000];
        Assert.True(zeros.SequenceEqual(SegmentCodec.Decode(1, 2, SegmentCodec.Encode(1, 2, [zeros]), "segment").Single()));
    }

    [Fact]
    public Task Directories()
    {
        var saved = new Saved();
        return FuzzAsync(saved.Directory[1], 2000, bytes => Use(DocumentDirectory.Read([saved.Directory[0], bytes], saved).Version));
    }

    [Fact]
    public async Task Pages()
    {
        var saved = new Saved();
        for (int slot = 0; slot < saved.Pages.Length; slot++)
        {
            byte[] sound = saved.Pages[slot];
            await FuzzAsync(sound, slot == 0 ? 1500 : 300, bytes =>
            {
                saved.Pages[slot] = bytes;
                Use(DocumentDirectory.Read(saved.Directory, saved).Version);
            });
            saved.Pages[slot] = sound;
        }
    }

    [Fact]
    public Task Events()
    {
        var saved = new Saved();
        Label root = ((StoredItem)Stored.Parse(Xml).Document.XPath("/r").First.AsNode).Label, added = root.Child(100);
        Edit[] edits =
        [
            new InsertEdit([new(added, new(NodeKind.Element, new("new"), "", null)), new(added.Reserved.Child(0), new(NodeKind.Attribute, new("k"), "v", null)), new(added.Child(0), new(NodeKind.Text, QName.None, "t", null))]),
            new SetValueEdit(added.Child(0), "changed", null),
            new RenameEdit(root.Child(20), new("n", "renamed", "urn:n")),
            new DeleteEdit(root.Child(21)),
        ];
        var batch = new ByteWriter();
        CommitCodec.Write(batch, 1, 1000, [new("doc", false, saved.Open("doc", 1, 2), []), new("gone", true, null, [])], saved);
        CommitCodec.Write(batch, 2, 2000, [new("doc", false, null, edits)], saved);
        return FuzzAsync(batch.ToArray(), 2000, bytes =>
        {
            var state = CommitCodec.Read(Sealed(bytes), "event", saved).Aggregate(StoreState.Of(0, []), (before, commit) => before.Apply(commit.Changes, new()));
            foreach (var document in state.Documents.Values)
                Use(document.Content);
        });
    }

    /// <summary>Each use gets its turn even if an earlier one refused the document.</summary>
    private static void Use(DocumentVersion version)
    {
        var stored = new Stored(version);
        Action[] uses =
        [
            () => DocumentChecker.Check(version),
            () => stored.Export(),
            () => XmlExporter.Write(() => new NodeWalker(version), version.Format, Stream.Null, new() { Canonical = true }, default),
            () => stored.Document.XPath("concat(count(//a/preceding-sibling::*[1]), //a[@id='a7'], id('a9')/.., name(//@*[last()]), /r/node()[last()])").ToXPathString(),
            () => _ = version.Format.Dtd,
        ];
        var failures = uses.Select(Record.Exception).OfType<Exception>().OrderBy(failure => failure is ActorXmlException).ToList();
        if (failures.Count > 0)
            System.Runtime.ExceptionServices.ExceptionDispatchInfo.Throw(failures[0]);
    }

    private static async Task FuzzAsync(byte[] sound, int rounds, Action<byte[]> read)
    {
        read(sound);
        var (seed, refused, faults) = (0, 0, new Dictionary<string, string>());
        var run = Task.Run(() =>
        {
            for (; seed < Rounds.Of(rounds); seed++)
            {
                byte[] bytes = Mutate(sound, new Random(seed));
                long before = GC.GetAllocatedBytesForCurrentThread();
                var failure = Record.Exception(() => read(bytes));
                Assert.True(GC.GetAllocatedBytesForCurrentThread() - before < MaxAllocation, $"Seed {seed} allocates too much.");
                if (failure is ActorXmlException)
                    refused++;
                else if (failure is not null)
                    faults.TryAdd(failure.StackTrace.Split('\n').First(frame => frame.Contains("ActorXml")), $"Seed {seed}: {failure}");
            }
        });
        await run.WaitAsync(TimeSpan.FromMinutes(Rounds.Of(2))).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing | ConfigureAwaitOptions.ContinueOnCapturedContext);
        Assert.True(run.IsCompleted, $"Seed {seed} hangs.");
        await run;
        Assert.True(faults.Count == 0, string.Join('\n', faults.Values));
        Assert.NotEqual(0, refused);
    }

    private static byte[] Mutate(byte[] sound, Random random)
    {
        List<byte> bytes = [.. sound];
        for (int changes = random.Next(1, 3); changes > 0; changes--)
        {
            // Headers and odd spellings come first, so the start is hit more often.
            int at = random.Next(random.Next(2) == 0 ? bytes.Count : random.Next(bytes.Count));
            switch (random.Next(8))
            {
                case 0:
                    bytes.RemoveRange(at, Math.Min(random.Next(1, 9), bytes.Count - at));
                    break;
                case 1:
                    bytes.InsertRange(at, [0xFF, 0xFF, 0xFF, 0xFF, (byte)random.Next(9)]);
                    break;
                case 2 or 3:
                    bytes[at] = (byte)random.Next(random.Next(2) == 0 ? 16 : 256);
                    break;
                default:
                    bytes[at] ^= (byte)(1 << random.Next(8));
                    break;
            }
        }

        return [.. bytes];
    }

    private static byte[] Unsealed(byte[] bytes) => bytes[..^Checksum.Length];

    private static byte[] Sealed(byte[] bytes)
    {
        var writer = new ByteWriter();
        writer.Raw(bytes);
        return Checksum.Seal(writer);
    }

    /// <summary>The sample as a checkpoint would write it, with its leaves and then its inner pages in one list.</summary>
    private sealed class Saved : IPageSource, IImportedPages
    {
        private readonly int _leaves;

        public Saved()
        {
            var space = new MemorySegments().Space(Cache);
            Directory = space.Read(VersionCopier.Copy(Stored.Parse(Xml).Version, space, default));
            Pages = [.. space.Read(1), .. space.Read(2)];
            _leaves = space.Read(1).Length;
        }

        public byte[][] Pages { get; }

        public byte[][] Directory { get; }

        public PageCache Cache { get; } = new(1 << 20, 0);

        public byte[] Load(PageAddress address) => Pages.ElementAtOrDefault(address.Slot + (address.Segment == 1 ? 0 : _leaves)) ?? throw new StoreDamagedException("a page is missing");

        public void NoteUnsaved(long bytes)
        {
        }

        public long DirectoryOf(long document) => 2;

        public StoredDocument Open(string name, long document, long directory) => new(document, 0, () => DocumentDirectory.Read(Directory, this).Version);
    }
}
