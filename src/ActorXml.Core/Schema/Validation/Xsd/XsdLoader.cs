using System.Xml;
using System.Xml.Schema;
using ActorXml.Core.Documents;

namespace ActorXml.Core.Schema;

/// <summary>Reads an XSD with what it includes, imports and redefines. System.Xml gets no resolver, so it opens nothing by itself.</summary>
internal sealed class XsdLoader(ParseOptions options)
{
    private const int MaxFiles = 2000;

    private readonly Dictionary<string, XmlSchema> _loaded = [];
    private readonly Queue<(string Location, XmlSchema Schema)> _unlinked = new();

    private static ReadOnlySpan<byte> XmlAttributes => """
        <schema xmlns="http://www.w3.org/2001/XMLSchema" targetNamespace="http://www.w3.org/XML/1998/namespace">
          <attribute name="lang"><simpleType><restriction base="token"><pattern value="([a-zA-Z]{1,8}(-[a-zA-Z0-9]{1,8})*)?"/></restriction></simpleType></attribute>
          <attribute name="space"><simpleType><restriction base="NCName"><enumeration value="default"/><enumeration value="preserve"/></restriction></simpleType></attribute>
          <attribute name="base" type="anyURI"/>
          <attribute name="id" type="ID"/>
          <attributeGroup name="specialAttrs"><attribute ref="xml:base"/><attribute ref="xml:lang"/><attribute ref="xml:space"/><attribute ref="xml:id"/></attributeGroup>
        </schema>
        """u8;

    public static XmlSchemaSet Load(string name, byte[] content, ParseOptions options)
    {
        try
        {
            var set = new XmlSchemaSet { XmlResolver = null };
            set.Add(new XsdLoader(options).ReadAll(name, content));
            set.Compile();
            return set;
        }
        catch (XmlSchemaException error)
        {
            throw Broken(string.IsNullOrEmpty(error.SourceUri) ? name : error.SourceUri, $"line {error.LineNumber}: {error.Message}", error);
        }
    }

    /// <summary>Tells an XML document from a DTD.</summary>
    public static bool HasRootElement(byte[] content)
    {
        try
        {
            using var reader = Open(content, "", XmlLimits.Default);
            return reader.MoveToContent() == XmlNodeType.Element;
        }
        catch (XmlException)
        {
            return false;
        }
    }

    private static XmlReader Open(byte[] content, string location, XmlLimits limits) => XmlReader.Create(
        new MemoryStream(content), new() { DtdProcessing = DtdProcessing.Parse, XmlResolver = null, MaxCharactersFromEntities = limits.MaxEntityExpansion }, location);

    private static ActorXmlException Broken(string location, string cause, Exception? error = null) => new($"The schema '{location}' cannot be used: {cause.TrimEnd('.')}.", error);

    /// <summary>Takes out "." and "..", so that files that include each other are known when they come round again.</summary>
    private static string Locate(string reference, string from)
    {
        var parts = new List<string>();
        foreach (string part in InputStack.Locate(reference, from).Split('/', '\\'))
        {
            if (part == ".." && parts is [.., not (".." or "")])
                parts.RemoveAt(parts.Count - 1);
            else if (part != ".")
                parts.Add(part);
        }

        return string.Join('/', parts);
    }

    private XmlSchema ReadAll(string name, byte[] content)
    {
        var main = Read(name, content);
        while (_unlinked.TryDequeue(out var file))
        {
            foreach (XmlSchemaExternal part in file.Schema.Includes)
                Link(part, file.Location);
        }

        return main;
    }

    private void Link(XmlSchemaExternal part, string from)
    {
        // Schemas name the one for xml:lang and its kin by many addresses, and there can be only one.
        if (part is XmlSchemaImport { Namespace: QName.XmlUri })
        {
            part.Schema = _loaded.GetValueOrDefault(QName.XmlUri) ?? Read(QName.XmlUri, XmlAttributes.ToArray());
            return;
        }

        if (string.IsNullOrWhiteSpace(part.SchemaLocation))
            return;
        string location = Locate(part.SchemaLocation.Trim(), from);
        if (_loaded.TryGetValue(location, out var known))
            part.Schema = known;
        else if (options.Files!.Read(location, options.Limits.MaxEntityExpansion, out string whyNot) is { } content)
            part.Schema = Read(location, content);
        else
            throw Broken(from, $"'{location}' was not read because {whyNot}");
    }

    private XmlSchema Read(string location, byte[] content)
    {
        options.Cancellation.ThrowIfCancellationRequested();
        if (_loaded.Count == MaxFiles)
            throw Broken(options.SourceName, $"it has more than {MaxFiles} files");
        try
        {
            // The compiler recurses, and running out of stack cannot be caught.
            using var probe = Open(content, location, options.Limits);
            while (probe.Read())
            {
                if (probe.Depth > options.Limits.MaxExpressionNesting)
                    throw Broken(location, $"it nests deeper than the limit of {options.Limits.MaxExpressionNesting} ({nameof(XmlLimits.MaxExpressionNesting)})");
            }

            using var reader = Open(content, location, options.Limits);
            var schema = _loaded[location] = XmlSchema.Read(reader, null)!;
            _unlinked.Enqueue((location, schema));
            return schema;
        }
        catch (XmlException error)
        {
            throw Broken(location, error.Message, error);
        }
    }
}
