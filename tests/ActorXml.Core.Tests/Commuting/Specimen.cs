using System.Text;
using ActorXml.Core.Documents;
using ActorXml.Core.Schema;
using ActorXml.Core.Tests.Documents;
using ActorXml.Core.Transactions;

namespace ActorXml.Core.Tests.Commuting;

/// <summary>A small document whose meaning depends on a DTD, a schema or its namespaces, with the names, values and content that edits bring.</summary>
internal sealed record Specimen(string Xml, string[] Elements, string[] Attributes, string[] Values, string[] Contents)
{
    public const string Name = "doc";

    public static Dictionary<string, Specimen> All { get; } = new()
    {
        ["text"] = new("<!--c--><r>1<a k='1'>2<b/>x</a><b><![CDATA[1]]></b><?i d?></r>", ["a", "b"], ["k", "xml:lang"], ["1", "en"], ["<a k='1'>1</a>", "'1'", "<!--d-->"]),
        ["namespaces"] = new(
            "<r xmlns:p='urn:p'><p:a p:k='1'><a/></p:a><a xmlns='urn:q' k='1'><p:a xmlns:p='urn:q'/></a></r>",
            ["a", "p:a", "q:a"], ["k", "p:k", "q:k"], ["1"], ["<p:a q:k='1'/>", "<a/>", "<a xmlns='urn:p'/>"]),
        ["defaults"] = new(
            """
            <!DOCTYPE r [<!ATTLIST b k CDATA "1" m NMTOKENS #IMPLIED><!ATTLIST c xmlns:p CDATA "urn:p" p:k CDATA "1"><!ATTLIST d xmlns CDATA "urn:q"><!ENTITY e "1<a/>"><!ENTITY t "1">]>
            <r><a k="2" m=" 1 "/><b>&e;</b><c k="&t;"><b k="2"/></c></r>
            """,
            ["a", "b", "c", "d"], ["k", "m", "p:k"], ["1", " 1 "], ["<b/>", "<c/>"]),
        ["ids"] = new(
            """
            <!DOCTYPE r [<!ATTLIST a p:id ID #IMPLIED ref IDREFS #IMPLIED><!ATTLIST b k ID #IMPLIED>]>
            <r xmlns:p="urn:p"><a k="x"/><b k="y" ref="x"/><c xmlns:p="urn:q"><a ref="y"/></c></r>
            """,
            ["a", "b"], ["p:id", "q:id", "k", "xml:id", "ref"], ["x", "y"], ["<a p:id='x'/>", "<b k='x'/>"]),
        ["dtd"] = new(
            """
            <!DOCTYPE r [<!ELEMENT r (a+, b?, c*)><!ELEMENT a (#PCDATA)><!ELEMENT b EMPTY><!ELEMENT c (a, a?)?>
            <!ATTLIST a k ID #IMPLIED m CDATA #IMPLIED><!ATTLIST b k CDATA #IMPLIED m IDREF #IMPLIED><!ATTLIST c k IDREFS #IMPLIED m CDATA #REQUIRED>]>
            <r><a k="x"/><a k="y" m="z"/> <c m="x"><a/></c><c m="y" k="y"/></r>
            """,
            ["a", "b", "c"], ["k", "m"], ["x", "y", "z"], ["<a k='z'/>", "<b m='x'/>", "<c m='x'/>", "'t'"])
        { IsValidated = true },
        ["xsd"] = new(
            """
            <r xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"><a k="1"><n>1</n></a><a k="2" xsi:type="wide" m="x"/><b k="2"/><n/></r>
            """,
            ["a", "b", "n"], ["k", "m", "xsi:type", "xsi:nil"], ["1", "03", "wide", "true", "x"], ["<a k='3'/>", "<b k='1'/>", "<n>1</n>", "<b k='2' m='x'/>"])
        {
            Xsd = """
                <xs:schema xmlns:xs="http://www.w3.org/2001/XMLSchema">
                  <xs:complexType name="narrow">
                    <xs:sequence><xs:element name="n" type="xs:int" minOccurs="0" maxOccurs="2"/></xs:sequence><xs:attribute name="k" type="xs:int" use="required"/>
                  </xs:complexType>
                  <xs:complexType name="wide"><xs:complexContent><xs:extension base="narrow"><xs:attribute name="m" type="xs:ID"/></xs:extension></xs:complexContent></xs:complexType>
                  <xs:element name="r">
                    <xs:complexType><xs:sequence>
                      <xs:element name="a" type="narrow" nillable="true" maxOccurs="3"/>
                      <xs:element name="b" minOccurs="0" maxOccurs="unbounded"><xs:complexType>
                        <xs:all><xs:element name="n" minOccurs="0"/><xs:element name="a" minOccurs="0"/></xs:all>
                        <xs:attribute name="k" type="xs:int"/><xs:attribute name="m" type="xs:IDREF"/>
                      </xs:complexType></xs:element>
                      <xs:element name="n" type="xs:string" minOccurs="0"/>
                    </xs:sequence></xs:complexType>
                    <xs:key name="key"><xs:selector xpath="a"/><xs:field xpath="@k"/></xs:key>
                    <xs:keyref name="ref" refer="key"><xs:selector xpath="b"/><xs:field xpath="@k"/></xs:keyref>
                    <xs:unique name="once"><xs:selector xpath="a/n"/><xs:field xpath="."/></xs:unique>
                  </xs:element>
                </xs:schema>
                """,
        },
    };

    public bool IsValidated { get; init; }

    public string Xsd { get; init; }

    public StoreState Load()
    {
        var schema = Xsd is null ? null : SchemaFile.Load("s.xsd", Encoding.UTF8.GetBytes(Xsd), new("s.xsd", XmlLimits.Default));
        var content = SchemaBinding.Import(new MemoryStream(Encoding.UTF8.GetBytes(Xml)), new(Name, XmlLimits.Default), BuildRoom.Memory, Name, schema, IsValidated || Xsd is not null).Content;
        return StoreState.Of(1, [KeyValuePair.Create(Name, new StoredDocument(1, 1, () => content))]);
    }
}
