using System.Xml.Linq;

namespace ActorXml.Benchmarks;

/// <summary>Imports and edits of documents that are kept valid, against a DTD and against a schema.</summary>
internal static class ValidationCases
{
    public static IEnumerable<GrowthCase> All => [.. Of("DTD", Dtd), .. Of("XSD", Xsd)];

    private static IEnumerable<GrowthCase> Of(string language, Func<string[], string> grammar)
    {
        async Task<ImportOptions> OptionsAsync(Trial t, bool manyAttributes)
        {
            string file = t.PathOf($"grammar.{language.ToLowerInvariant()}");
            await File.WriteAllTextAsync(file, grammar(manyAttributes ? [.. t.Numbers.Select(i => $"a{i}")] : []));
            return new() { Schema = file, Validate = true };
        }

        GrowthCase Imports(string name, Func<Trial, string> text, bool manyAttributes = false) => new($"{language}: import {name}", 1000, async t =>
        {
            var options = await OptionsAsync(t, manyAttributes);
            await t.MeasureAsync(() => t.ImportAsync(text(t), options));
            await t.ExpectTextAsync(text(t));
        });

        GrowthCase Edits(string name, Func<Trial, Task> edit, string condition, bool manyAttributes = false) => new($"{language}: {name}", 1000, async t =>
        {
            await t.ImportAsync(List(t), await OptionsAsync(t, manyAttributes));
            await t.MeasureAsync(() => edit(t));
            await t.ExpectAsync(condition);
        });

        return
        [
            Imports("a list with references", List),
            Imports("many attributes", t => Trial.Root($"<p:e id='e'{t.Each(i => $"\n    a{i}='{i}'")}/>"), manyAttributes: true),
            Edits("delete", t => t.UpdateAsync("delete nodes p:e"), "empty(//p:e)"),
            Edits("insert after each", t => t.UpdateAsync("for $e in p:e return insert node <p:e id='f{ $e/@id }' to='{ $e/@id }'/> after $e"), "count(//p:e) = 2 * $n"),
            Edits("change every id", t => t.UpdateAsync("for $a in p:e/@* return replace value of node $a with concat('f', $a)"), "count(//@id[starts-with(., 'f')]) = $n"),
            Edits("AppendAsync", t => t.EditAsync(root => EachAsync(t, async i => await root.AppendAsync(new XElement(Trial.P + "e", new XAttribute("id", $"f{i}"))))), "count(//p:e) = 2 * $n"),
            Edits("add attributes in a statement", t => t.UpdateAsync("for $i in 1 to $n return insert node attribute { concat('a', $i) } { $i } into p:e[1]"), "count(//p:e[1]/@*) = $n + 2", manyAttributes: true),
            Edits("add attributes in calls", t => t.EditAsync(async root => await AddAttributesAsync(t, await root.SelectSingleAsync("p:e[1]"))), "count(//p:e[1]/@*) = $n + 2", manyAttributes: true),
        ];
    }

    private static string List(Trial t) => t.Lines(i => $"<p:e id='e{i}' to='e{t.N + 1 - i}'/>");

    private static Task AddAttributesAsync(Trial t, StoredNode element) => EachAsync(t, i => element.SetAttributeAsync($"a{i}", "1"));

    private static async Task EachAsync(Trial t, Func<int, ValueTask> call)
    {
        foreach (int i in t.Numbers)
            await call(i);
    }

    private static string Dtd(string[] attributes) => $"""
        <!ELEMENT p:r (p:e*)>
        <!ATTLIST p:r xmlns:p CDATA #IMPLIED xmlns:q CDATA #IMPLIED>
        <!ELEMENT p:e EMPTY>
        <!ATTLIST p:e id ID #REQUIRED to IDREF #IMPLIED {string.Concat(attributes.Select(name => $"\n{name} NMTOKEN #IMPLIED"))}>
        """;

    private static string Xsd(string[] attributes) => $"""
        <xs:schema xmlns:xs="http://www.w3.org/2001/XMLSchema" xmlns:p="urn:p" targetNamespace="urn:p" elementFormDefault="qualified">
          <xs:element name="r">
            <xs:complexType>
              <xs:sequence>
                <xs:element name="e" minOccurs="0" maxOccurs="unbounded">
                  <xs:complexType>
                    <xs:attribute name="id" type="xs:string" use="required"/>
                    <xs:attribute name="to" type="xs:string"/>
                    {(attributes.Length > 0 ? "<xs:anyAttribute processContents='lax'/>" : "")}
                  </xs:complexType>
                </xs:element>
              </xs:sequence>
            </xs:complexType>
            <xs:key name="ids"><xs:selector xpath="p:e"/><xs:field xpath="@id"/></xs:key>
            <xs:keyref name="links" refer="p:ids"><xs:selector xpath="p:e"/><xs:field xpath="@to"/></xs:keyref>
          </xs:element>
        </xs:schema>
        """;
}
