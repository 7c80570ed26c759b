using System.Xml;
using System.Xml.Linq;
using System.Xml.Schema;

namespace ActorXml.Tests.Validation;

/// <summary>One bank in both schema languages, and ways to import under a schema and to ask System.Xml for its verdict.</summary>
internal static class Schemas
{
    public const string BankDtd = """
        <!ELEMENT bank (name, (branch | online)?, account*, transfer*)>
        <!ELEMENT name (#PCDATA)> <!ELEMENT branch EMPTY> <!ELEMENT online EMPTY> <!ELEMENT entry EMPTY> <!ELEMENT transfer EMPTY> <!ELEMENT note (#PCDATA)>
        <!ELEMENT account (note?, entry*, closed?)> <!ELEMENT closed EMPTY>
        <!ATTLIST account no ID #REQUIRED kind (cash | loan) #IMPLIED balance NMTOKEN #IMPLIED>
        <!ATTLIST transfer from IDREF #REQUIRED to IDREFS #IMPLIED>
        """;

    public static readonly string BankXsd = Xsd("""
        <xs:element name="bank"><xs:complexType><xs:sequence>
          <xs:element name="name" type="xs:string"/>
          <xs:choice minOccurs="0"><xs:element name="branch" type="empty"/><xs:element name="online" type="empty"/></xs:choice>
          <xs:element name="account" minOccurs="0" maxOccurs="unbounded"><xs:complexType>
            <xs:sequence>
              <xs:element name="note" type="xs:string" minOccurs="0"/><xs:element name="entry" type="empty" minOccurs="0" maxOccurs="unbounded"/>
              <xs:element name="closed" type="empty" minOccurs="0"/>
            </xs:sequence>
            <xs:attribute name="no" type="xs:ID" use="required"/><xs:attribute name="balance" type="xs:int"/>
            <xs:attribute name="kind"><xs:simpleType><xs:restriction base="xs:token"><xs:enumeration value="cash"/><xs:enumeration value="loan"/></xs:restriction></xs:simpleType></xs:attribute>
          </xs:complexType></xs:element>
          <xs:element name="transfer" minOccurs="0" maxOccurs="unbounded"><xs:complexType>
            <xs:attribute name="from" type="xs:IDREF" use="required"/><xs:attribute name="to" type="xs:IDREFS"/>
          </xs:complexType></xs:element>
        </xs:sequence></xs:complexType></xs:element>
        <xs:complexType name="empty"/>
        """);

    public static string[] Banks => [BankDtd, BankXsd];

    public static string Bank(int accounts = 4) =>
        $"<bank><name>B</name>{string.Concat(Enumerable.Range(1, accounts).Select(n => $"<account no='a{n}'><entry/><entry/></account>"))}<transfer from='a1' to='a1 a2'/></bank>";

    public static string Xsd(string body, string attributes = "") => $"<xs:schema xmlns:xs='http://www.w3.org/2001/XMLSchema' {attributes}>{body}</xs:schema>";

    public static async Task ImportAsync(this TestStore test, string xml, string schema, bool validate)
    {
        using var folder = new TempFolder();
        string path = Path.Combine(folder.Path, "schema");
        await File.WriteAllTextAsync(path, schema);
        await test.Store.ImportAsync("doc", TestStore.Bytes(xml), new() { Replace = true, Schema = path, Validate = validate });
    }

    /// <summary>Gives a judge that validates a whole document, and says what is wrong with it or null.</summary>
    public static Func<string, string?> Judge(string schema)
    {
        var settings = new XmlReaderSettings { DtdProcessing = DtdProcessing.Parse, XmlResolver = null, ValidationType = ValidationType.DTD };
        bool isXsd = schema.StartsWith("<xs:", StringComparison.Ordinal);
        if (isXsd)
        {
            settings.ValidationType = ValidationType.Schema;
            settings.Schemas.Add(null, XmlReader.Create(new StringReader(schema)));
        }

        return xml =>
        {
            try
            {
                using var reader = XmlReader.Create(new StringReader(isXsd ? xml : $"<!DOCTYPE {XElement.Parse(xml).Name.LocalName} [{schema}]>{xml}"), settings);
                XDocument.Load(reader);
                return null;
            }
            catch (XmlSchemaException fault)
            {
                return fault.Message;
            }
        };
    }
}
