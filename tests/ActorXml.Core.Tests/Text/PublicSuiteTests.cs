using ActorXml.Core.Documents;
using Xunit.Abstractions;

namespace ActorXml.Core.Tests.Text;

public class PublicSuiteTests(ITestOutputHelper output)
{
    // The cases that are judged otherwise than the suite says. docs/files.md gives the reasons.
    private static readonly string[] KnownExceptions = ["rmt-e3e-13"];

    [OutsideDataFact]
    public void Real_files_come_back_byte_for_byte()
    {
        string[] paths =
        [
            .. OutsideData.Table("data/real/MANIFEST.tsv").Select(row => OutsideData.PathOf($"data/real/{row["file"]}")),
            .. Directory.GetFiles(OutsideData.PathOf("data/xmark"), "auction*.xml"),
            .. Directory.GetFiles(OutsideData.PathOf("cases/roundtrip"), "*.xml"),
        ];
        Assert.NotEmpty(paths);
        Assert.All(paths, path =>
        {
            var document = Parse(path);
            Assert.Equal(File.ReadAllBytes(path), document.Export());
            Assert.Equal(document.Format.Doctype.Length > 0, document.Format.Dtd is not null);
            output.WriteLine($"{Path.GetFileName(path)}: {new FileInfo(path).Length} bytes, {document.Nodes.Sum(n => n.Data.Spelling?.Length)} of spelling");
        });
    }

    [OutsideDataFact]
    public void The_conformance_suite_is_judged_rightly()
    {
        var cases = OutsideData.Table("data/xmlconf/cases.tsv").Where(c => c["namespaces"] != "no" && (c["edition"] == "all" || c["edition"].Contains('5'))).ToList();
        var wrong = new List<string>();
        foreach (var row in cases)
        {
            string path = OutsideData.PathOf($"data/xmlconf/{row["file"]}");
            MemoryDocument? document = null;
            var refusal = Record.Exception(() => document = Parse(path));
            Assert.True(refusal is null or ActorXmlException, $"{path}: {refusal}");
            if (refusal is null == (row["type"] == "not-wf"))
            {
                wrong.Add(row["id"]);
                output.WriteLine($"{row["id"]} {row["file"]} ({row["type"]}: {row["description"]}) {refusal?.Message}");
            }

            if (document is null)
                continue;
            Assert.Equal(File.ReadAllBytes(path), document.Export());
            if (row["canonical_output"] != "")
                Assert.Equal(WithoutComments(Parse(OutsideData.PathOf($"data/xmlconf/{row["canonical_output"]}"))), WithoutComments(document));
        }

        output.WriteLine($"{cases.Count - wrong.Count} of {cases.Count}");
        Assert.Equal(KnownExceptions, wrong);
    }

    private static MemoryDocument Parse(string path) => MemoryDocument.Parse(File.ReadAllBytes(path), files: new FilesBeside(path));

    private static string WithoutComments(MemoryDocument document)
    {
        document.Nodes.RemoveAll(node => node.Data.Kind == Core.Documents.NodeKind.Comment);
        return document.Meaning;
    }

    private sealed class FilesBeside(string document) : IExternalFiles
    {
        public byte[]? Read(string location, long maxBytes, out string whyNot)
        {
            whyNot = "there is no such file";
            return Path.Join(Path.GetDirectoryName(document), location) is var path && File.Exists(path) ? File.ReadAllBytes(path) : null;
        }
    }
}
