using System.Text;
using ActorXml.Core.Documents;

namespace ActorXml.Core.Tests.Text;

public class OddDocumentTests
{
    private static readonly string[] Values = ["]]", ">", "]>", "]]>", "\n", "\r", "\r\n", "a&b<c", "'\"", "€😀", " two  words ", "\t", "post", "pre"];

    private static readonly string[] Fragments =
        ["<", ">", "&", "%", ";", "]]>", "<![CDATA[", "<!--", "?>", "\"", "'", "\0", "\r", "&both;", "&#", "<!ENTITY % p '%p;'>", "%p;", "(", ":", "xmlns:", "<!DOCTYPE a [", "</a>"];

    [Fact]
    public void Odd_documents_come_back_the_same_and_mean_what_SystemXml_says() => ForSeeds(1500, seed =>
    {
        var odd = new OddDocuments(seed);
        var document = MemoryDocument.Parse(odd.Bytes);
        Assert.Equal(odd.Bytes, document.Export());
        Assert.Equal(MemoryDocument.MeaningOf(odd.Bytes), document.Meaning);
    });

    [Fact]
    public void Tokens_may_lie_across_the_end_of_a_buffer() => ForSeeds(300, seed =>
    {
        var odd = new OddDocuments(seed);
        int root = odd.Text.IndexOf("<root", StringComparison.Ordinal), unit = odd.Encoding.GetByteCount("<");
        string padding = new(' ', 65536 / unit - root - new Random(seed).Next(odd.Text.Length - root));
        byte[] bytes = [.. odd.Bytes[..^odd.Encoding.GetByteCount(odd.Text)], .. odd.Encoding.GetBytes(odd.Text.Insert(root, padding))];
        var document = MemoryDocument.Parse(bytes);
        Assert.Equal(bytes, document.Export());
        Assert.Equal(MemoryDocument.Parse(odd.Bytes).Meaning, document.Meaning);
    });

    [Fact]
    public void Edited_documents_mean_what_is_stored_and_keep_their_untouched_bytes() => ForSeeds(2500, seed =>
    {
        var (odd, random) = (new OddDocuments(seed), new Random(seed));
        var document = MemoryDocument.Parse(odd.Bytes);
        var before = Subtrees(document);
        for (int edits = random.Next(1, 12); edits > 0; edits--)
            Edit(document, random);

        byte[] exported = document.Export();
        Assert.Equal(document.Meaning, MemoryDocument.MeaningOf(exported));
        string text = odd.Encoding.GetString(exported);
        foreach (var (key, nodes) in Subtrees(document).Where(after => after.Value.SequenceEqual(before[after.Key])))
            Assert.Contains(odd.Sources[key], text, StringComparison.Ordinal);
    });

    [Fact]
    public void Rewrites_keep_the_meaning() => ForSeeds(400, seed =>
    {
        var document = MemoryDocument.Parse(new OddDocuments(seed).Bytes);
        Assert.Equal(document.Meaning, MemoryDocument.MeaningOf(document.Export(new ExportOptions { Encoding = "ISO-8859-1" })));
        byte[] canonical = document.Export(new ExportOptions { Canonical = true });
        Assert.Equal(canonical, MemoryDocument.Parse(canonical).Export(new ExportOptions { Canonical = true }));
        string indented = MemoryDocument.MeaningOf(document.Export(new ExportOptions { Indent = true }));
        Assert.Equal(document.Meaning.Where(c => !XmlChars.IsWhiteSpace(c)), indented.Where(c => !XmlChars.IsWhiteSpace(c)));
    });

    [Fact]
    public void Damaged_documents_are_refused_with_a_place_or_come_back_the_same() => ForSeeds(6000, seed =>
    {
        var (odd, random) = (new OddDocuments(seed / 20), new Random(seed));
        byte[] bytes = Damage(odd.Bytes, random, () => odd.Encoding.GetBytes(Fragments[random.Next(Fragments.Length)]));
        MemoryDocument document;
        try
        {
            document = MemoryDocument.Parse(bytes);
        }
        catch (ActorXmlException e)
        {
            Assert.StartsWith("in.xml, line ", e.Message, StringComparison.Ordinal);
            return;
        }

        Assert.Equal(bytes, document.Export());
        Assert.Equal(document.Format.Doctype.Length > 0, document.Format.Dtd is not null);
    });

    [Fact]
    public void Random_bytes_in_legacy_encodings_are_refused_or_come_back_the_same() => ForSeeds(3000, seed =>
    {
        var random = new Random(seed);
        string[] encodings = ["Shift_JIS", "EUC-JP", "ISO-2022-JP", "GB18030", "GBK", "Big5", "EUC-KR", "windows-1252", "ISO-8859-3", "ISO-8859-16", "US-ASCII"];
        string text = string.Concat(Enumerable.Range(0, random.Next(1, 7)).Select(_ => (char)random.Next(random.Next(4) == 0 ? 0x0E : 0x80, 0x100)));
        byte[] bytes = Encoding.Latin1.GetBytes($"<?xml version='1.0' encoding='{encodings[seed % encodings.Length]}'?><a>{text}</a>");
        MemoryDocument? document = null;
        var thrown = Record.Exception(() => document = MemoryDocument.Parse(bytes));
        Assert.True(thrown is null or ActorXmlException, thrown?.ToString());
        Assert.Equal(bytes, document?.Export() ?? bytes);
    });

    [Fact]
    public void Damaged_DTD_files_give_only_our_exceptions() => ForSeeds(4000, seed =>
    {
        var random = new Random(seed);
        var files = MemoryDocument.Files(("parts/more.ent", "<!ENTITY more 'm'>"));
        files.Keep("a.dtd", Damage(Encoding.UTF8.GetBytes(DtdTests.Sample + "<!ENTITY % gone SYSTEM 'gone'>%gone;" + DtdTests.Sample), random,
            () => Encoding.UTF8.GetBytes(Fragments[random.Next(Fragments.Length)])));
        var thrown = Record.Exception(() => MemoryDocument.Parse("<!DOCTYPE book SYSTEM 'a.dtd'><book>&more;</book>", files: files));
        Assert.True(thrown is null or ActorXmlException, thrown?.ToString());
    });

    [Fact]
    public void Damaged_spellings_and_formats_give_only_our_exceptions() => ForSeeds(1500, seed =>
    {
        var random = new Random(seed);
        var document = MemoryDocument.Parse(new OddDocuments(seed / 10).Bytes);
        var spelt = document.Nodes.Index().Where(node => node.Item.Data.Spelling is not null).ToList();
        var (at, (depth, data)) = spelt[random.Next(spelt.Count)];
        document.Nodes[at] = (depth, data with { Spelling = Damage(data.Spelling, random, () => [(byte)random.Next(256)]) });
        var format = new ByteWriter();
        document.Format.Write(format);
        Assert.All(
            [
                Record.Exception(() => document.Export()),
                Record.Exception(() =>
                {
                    var reader = new ByteReader(Damage(format.ToArray(), random, () => [(byte)random.Next(256)]));
                    return DocumentFormat.Read(ref reader).DeclaredIdAttributes;
                }),
            ],
            thrown => Assert.True(thrown is null or ActorXmlException, thrown?.ToString()));
    });

    private static void ForSeeds(int count, Action<int> check)
    {
        for (int seed = 0; seed < count; seed++)
        {
            if (Record.Exception(() => check(seed)) is { } failure)
                Assert.Fail($"Seed {seed}: {failure}");
        }
    }

    private static byte[] Damage(byte[] original, Random random, Func<byte[]> fragment)
    {
        var bytes = original.ToList();
        for (int faults = random.Next(1, 3); faults > 0 && bytes.Count > 0; faults--)
        {
            int at = random.Next(bytes.Count), kind = random.Next(4);
            if (kind == 0)
                bytes[at] ^= (byte)(1 << random.Next(8));
            else if (kind == 1)
                bytes.RemoveRange(at, Math.Min(bytes.Count - at, random.Next(20) == 0 ? int.MaxValue : random.Next(1, 9)));
            else
                bytes.InsertRange(at, fragment());
        }

        return [.. bytes];
    }

    private static Dictionary<string, List<NodeData>> Subtrees(MemoryDocument document) => document.Nodes.Index()
        .Where(node => node.Item.Data.Name.Local == "k")
        .Select(key => (key.Item.Data.Value, At: ParentOf(document, key.Index)))
        .ToDictionary(e => e.Value, e => document.Nodes[e.At..document.EndOf(e.At)].ConvertAll(node => node.Data with { Value = $"{node.Depth - document.Nodes[e.At].Depth} {node.Data.Value}" }));

    private static int ParentOf(MemoryDocument document, int at) => document.Nodes.FindLastIndex(at, node => node.Depth < document.Nodes[at].Depth);

    private static void Edit(MemoryDocument document, Random random)
    {
        var nodes = document.Nodes;
        int at = random.Next(nodes.Count);
        var (depth, data) = nodes[at];
        string value = Values[random.Next(Values.Length)];
        if (depth == 0 || data.Kind == NodeKind.Namespace || data.Name.Local is "k" or "mode" or "fixed")
            return;

        switch (data.Kind, random.Next(5))
        {
            case (NodeKind.Attribute, < 3):
                document.SetValue(at, document.Format.NormalizeAttribute(nodes[ParentOf(document, at)].Data.Name, data.Name, value));
                break;
            case (NodeKind.Attribute, 3):
                document.Rename(at, $"renamed{random.Next()}");
                break;
            case (NodeKind.Text, 0):
                document.SetValue(at, value);
                break;
            case (NodeKind.Comment or NodeKind.ProcessingInstruction, 0):
                document.SetValue(at, random.Next(2) == 0 ? "" : "new\n]]>");
                break;
            case (NodeKind.Element, 0):
                document.Rename(at, "renamed");
                break;
            case (_, 1):
                nodes.Insert(at, (depth, new NodeData(NodeKind.Text, QName.None, value, random.Next(3) == 0 ? Spelling.CData : null)));
                break;
            case (not NodeKind.Trivia, 2):
                MoveAmongSiblings(document, at, random);
                break;
            case (not NodeKind.Trivia, _):
                document.Delete(at);
                break;
        }

        document.MergeText();
    }

    private static void MoveAmongSiblings(MemoryDocument document, int at, Random random)
    {
        var (nodes, parent) = (document.Nodes, ParentOf(document, at));
        var moved = nodes[at..document.EndOf(at)];
        nodes.RemoveRange(at, moved.Count);
        int end = document.EndOf(parent);
        int[] places = [.. Enumerable.Range(parent + 1, end - parent - 1).Where(i => nodes[i].Depth == moved[0].Depth && !nodes[i].Data.Kind.IsInTag()), end];
        nodes.InsertRange(places[random.Next(places.Length)], moved);
    }
}
