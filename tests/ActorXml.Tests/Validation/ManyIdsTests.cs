namespace ActorXml.Tests.Validation;

/// <summary>The IDs are more than the memory budget lets an import sort at once.</summary>
public sealed class ManyIdsTests : IAsyncLifetime
{
    private const int Count = 20_000;

    private TestStore _test = null!;

    public async Task InitializeAsync() => _test = await TestStore.OpenAsync(options: new() { MemoryBudget = 256 * 1024 });

    public async Task DisposeAsync() => await _test.DisposeAsync();

    [Fact]
    public async Task References_are_found_in_either_direction()
    {
        await ImportAsync("");

        Assert.Equal(Document(""), await _test.ExportAsync());
    }

    [Theory]
    [InlineData("<e id='i7' to='i1'/><e id='i10' to='i1'/>", "/r/e[20001]/@id", "the ID 'i7' must be unique, but /r/e[7]/@id has it too")]
    [InlineData("<e id='a' to='i1 z y'/><e id='b' to='c'/>", "/r/e[20001]/@to", "no element has the ID 'z'")]
    [InlineData("<e id='a' to='i'/>", "/r/e[20001]/@to", "no element has the ID 'i'")]
    [InlineData("<e id='a' to='z'/><e id='a' to='a'/>", "/r/e[20002]/@id", "the ID 'a' must be unique")]
    public async Task The_first_fault_is_reported(string last, string path, string rule)
    {
        var fault = await Assert.ThrowsAsync<InvalidDocumentException>(() => ImportAsync(last));

        Assert.Equal(path, fault.Path);
        Assert.Contains(rule, fault.Message);
    }

    private static string Document(string last) =>
        "<!DOCTYPE r [<!ELEMENT r (e*)><!ELEMENT e EMPTY><!ATTLIST e id ID #REQUIRED to IDREFS #REQUIRED>]>\n" +
        $"<r>{string.Concat(Enumerable.Range(1, Count).Select(n => $"<e id='i{n}' to='i{Count + 1 - n} i1'/>"))}{last}</r>";

    private Task ImportAsync(string last) => _test.Store.ImportAsync("doc", TestStore.Bytes(Document(last)), new() { Validate = true });
}
