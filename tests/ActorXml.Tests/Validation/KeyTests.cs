namespace ActorXml.Tests.Validation;

/// <summary>Keys whose check through the index is easy to get too wide or too narrow.</summary>
public sealed class KeyTests
{
    private const string Instance = "xmlns:xsi='http://www.w3.org/2001/XMLSchema-instance' xmlns:xs='http://www.w3.org/2001/XMLSchema'";

    [Theory]
    [InlineData("01", "delete node //p")]
    [InlineData("1", "replace value of node //p/k/@xsi:type with 'xs:string'")]
    public async Task A_key_whose_type_comes_from_the_document_cannot_leave_its_reference_behind(string key, string statement)
    {
        await using var test = await OpenAsync("xs:anySimpleType", "to", $"<r {Instance}><p><k xsi:type='xs:int'>{key}</k></p><o><to>1</to></o></r>");
        await Assert.ThrowsAsync<InvalidDocumentException>(() => test.EditAsync(async document => await document.UpdateAsync(statement)));
    }

    [Fact]
    public async Task Two_new_references_to_one_key_do_not_wait_for_each_other()
    {
        await using var test = await OpenAsync("xs:int", "k", "<r><p><k>1</k></p></r>");
        var (first, document) = await test.BeginAsync("first");
        await document.UpdateAsync("insert node <o><k>1</k></o> into /r");

        await test.EditAsync(async other => await other.UpdateAsync("insert node <o><k>1</k></o> into /r")).WaitAsync(TestStore.Patience);
        await first.CommitAsync();

        Assert.Equal("<r><p><k>1</k></p><o><k>1</k></o><o><k>1</k></o></r>", await test.ExportAsync());
    }

    private static async Task<TestStore> OpenAsync(string keyType, string reference, string xml)
    {
        var test = await TestStore.OpenAsync();
        string schema = Path.Join(test.Folder.Path, "keys.xsd");
        await File.WriteAllTextAsync(schema, $"""
            <xs:schema xmlns:xs="http://www.w3.org/2001/XMLSchema">
              <xs:element name="r">
                <xs:complexType><xs:choice minOccurs="0" maxOccurs="unbounded">
                  <xs:element name="p"><xs:complexType><xs:sequence><xs:element name="k" type="{keyType}"/></xs:sequence></xs:complexType></xs:element>
                  <xs:element name="o"><xs:complexType><xs:sequence><xs:element name="{reference}" type="xs:int"/></xs:sequence></xs:complexType></xs:element>
                </xs:choice></xs:complexType>
                <xs:key name="K"><xs:selector xpath=".//p"/><xs:field xpath="k"/></xs:key>
                <xs:keyref name="R" refer="K"><xs:selector xpath="o"/><xs:field xpath="{reference}"/></xs:keyref>
              </xs:element>
            </xs:schema>
            """);
        await test.Store.ImportAsync("doc", TestStore.Bytes(xml), new() { Schema = schema, Validate = true });
        return test;
    }
}
