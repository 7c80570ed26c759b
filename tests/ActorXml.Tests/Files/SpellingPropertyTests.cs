using System.Xml;
using System.Xml.Linq;

namespace ActorXml.Tests.Files;

public sealed class SpellingPropertyTests : IDisposable
{
    private const int Seeds = 120;

    private static readonly string[] Values = ["]]", ">", "]]>", "\n", "\r", "a&b<c", "'\"", "€😀", " two  words ", "post"];

    private readonly TempFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Fact]
    public async Task Edits_of_odd_documents_keep_the_meaning_and_the_untouched_bytes()
    {
        var exports = new List<byte[]>();
        await using (var store = await XmlStore.OpenAsync(_folder.Path))
        {
            for (int seed = 0; seed < Seeds; seed++)
            {
                if (await Record.ExceptionAsync(async () => exports.Add(await CheckAsync(store, seed))) is { } failure)
                    Assert.Fail($"Seed {seed}: {failure}");
            }
        }

        await using var reopened = await XmlStore.OpenAsync(_folder.Path);
        for (int seed = 0; seed < Seeds; seed++)
            Assert.True((await ExportAsync(reopened, $"odd{seed}")).SequenceEqual(exports[seed]), $"Seed {seed}: the export differs after reopening");
    }

    private static async Task<byte[]> CheckAsync(XmlStore store, int seed)
    {
        var (odd, random, name) = (new OddDocuments(seed), new Random(seed), $"odd{seed}");
        await store.ImportAsync(name, new MemoryStream(odd.Bytes));
        Assert.Equal(odd.Bytes, await ExportAsync(store, name));

        var model = Load(odd.Bytes);
        var touched = new HashSet<XElement>();
        await using (var transaction = await store.BeginAsync())
        {
            var document = await transaction.OpenAsync(name);
            for (int edits = random.Next(1, 8); edits > 0; edits--)
                await EditAsync(document, model, touched, random);
            await transaction.CommitAsync();
        }

        byte[] exported = await ExportAsync(store, name);
        Assert.Equal(Meaning(model), Meaning(Load(exported)));
        string text = odd.Encoding.GetString(exported);
        foreach (var element in model.Descendants().Except(touched).Where(e => e.Attribute("k") is not null))
            Assert.Contains(odd.Sources[element.Attribute("k").Value], text, StringComparison.Ordinal);
        return exported;
    }

    // Makes one edit in the store and the same in the model.
    private static async Task EditAsync(StoredNode document, XDocument model, HashSet<XElement> touched, Random random)
    {
        var elements = model.Descendants().ToList();
        var (element, other) = (elements[random.Next(elements.Count)], elements[random.Next(elements.Count)]);
        var (node, otherNode) = (await NodeAsync(element), await NodeAsync(other));
        string value = Values[random.Next(Values.Length)];
        touched.UnionWith(element.AncestorsAndSelf());
        switch (random.Next(element.Parent is null ? 3 : 8))
        {
            case 0:
                await node.SetAttributeAsync("n", value);
                element.SetAttributeValue("n", value);
                break;
            case 1:
                await node.AppendAsync(random.Next(2) == 0 ? new XText(value) : new XCData(value));
                element.Add(value);
                break;
            case 2:
                await node.PrependAsync(new XElement("added", value));
                element.AddFirst(new XElement("added", value));
                break;
            case 3:
                await node.SetTextAsync(value);
                element.Value = value;
                break;
            case 4:
                await node.InsertBeforeAsync(new XText(value));
                element.AddBeforeSelf(value);
                break;
            case 5 when element.Name.LocalName != "typed":
                await node.RenameAsync(element.Name.Namespace + "renamed");
                element.Name = element.Name.Namespace + "renamed";
                break;
            case 6 when !other.AncestorsAndSelf().Contains(element):
                await node.MoveToAsync(otherNode);
                element.Remove();
                other.Add(element);
                touched.UnionWith(element.AncestorsAndSelf());
                break;
            default:
                await node.DeleteAsync();
                element.Remove();
                break;
        }

        async Task<StoredNode> NodeAsync(XElement e) => await document.SelectSingleAsync($"(//*)[{elements.IndexOf(e) + 1}]");
    }

    private static async Task<byte[]> ExportAsync(XmlStore store, string name)
    {
        var output = new MemoryStream();
        await store.ExportAsync(name, output);
        return output.ToArray();
    }

    private static XDocument Load(byte[] bytes) =>
        XDocument.Load(XmlReader.Create(new MemoryStream(bytes), new XmlReaderSettings { DtdProcessing = DtdProcessing.Parse, XmlResolver = null }));

    // Without prefixes and declarations, which the store chooses, and with adjacent text joined.
    private static string Meaning(XNode node) => node switch
    {
        XElement e => $"\n({e.Name} {Attributes(e)}|{string.Concat(e.Nodes().Select(Meaning))})",
        XDocument d => string.Concat(d.Nodes().Where(child => child is not (XText or XDocumentType)).Select(Meaning)),
        XText text => text.Value,
        _ => node.ToString(),
    };

    private static string Attributes(XElement element) =>
        string.Join(' ', element.Attributes().Where(a => !a.IsNamespaceDeclaration).Select(a => $"{a.Name}=[{a.Value}]").Order(StringComparer.Ordinal));
}
