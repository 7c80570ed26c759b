using System.Text;
using ActorXml.Core.Accesses;
using ActorXml.Core.Documents;
using ActorXml.Core.Editing;
using ActorXml.Core.Transactions;

namespace ActorXml.Core.Tests.Documents;

/// <summary>A stored document without a store: import, read, edit and export, with every edit checked against the indexes.</summary>
internal sealed class Stored(DocumentVersion version)
{
    private readonly ReservedLabels _reserved = new();

    public DocumentVersion Version { get; private set; } = version;

    public StoredItem Document => new StoredTree(Version).Document;

    public string Xml => Encoding.UTF8.GetString(Export());

    public static Stored Parse(string xml) => Parse(Encoding.UTF8.GetBytes(xml));

    public static Stored Parse(byte[] bytes) => new(DocumentBuilder.Import(new MemoryStream(bytes), new ParseOptions("test.xml", XmlLimits.Default)));

    public static Stored Load(string path) => Parse(File.ReadAllBytes(path));

    /// <summary>Runs one operation on the document node, whose <c>Editor</c> is set, and gives its accesses.</summary>
    public Access[] Run(Action<StoredItem> operation)
    {
        var log = new AccessLog(maxReads: 1000);
        var pass = new DocumentPass(new("doc", 0, null!) { Reserved = _reserved }, Version, new(XmlLimits.Default), log);
        var (tree, editor) = (pass.Tree, pass.Editor);
        operation(tree.Document);
        editor.Finish();

        var written = new ByteWriter();
        EditCodec.Write(written, TextJoins.Resolve(editor.Buffer.Edits));
        var reader = new ByteReader(written.Written);
        Version = new EditApplier().Apply(Version, EditCodec.Read(ref reader));
        editor.Buffer.Edits.OfType<DeleteEdit>().ToList().ForEach(deleted => _reserved.Add(deleted.Target));
        if (log.HasWrites)
            DocumentChecker.Check(Version);
        return log.Accesses.ToArray();
    }

    public byte[] Export()
    {
        var output = new MemoryStream();
        XmlExporter.Write(() => new NodeWalker(Version), Version.Format, output, null, default);
        return output.ToArray();
    }
}
