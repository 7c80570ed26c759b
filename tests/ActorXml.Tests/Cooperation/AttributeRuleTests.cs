namespace ActorXml.Tests.Cooperation;

/// <summary>What a DTD says of an attribute goes by its element's name, so steps on the two are not independent.</summary>
public sealed class AttributeRuleTests
{
    private const string Doctype = "<!DOCTYPE r [<!ATTLIST a k CDATA '1'><!ATTLIST b n CDATA '2' t NMTOKEN #IMPLIED>]>";
    private const string Rename = "rename node /r/*[1] as 'b'";

    [Theory]
    [InlineData("<a/>", "replace value of node //@k with 'x'", Rename)]
    [InlineData("<a k='x'/>", "delete node //@k", Rename)]
    [InlineData("<a n='x'/>", "rename node //@n as 'm'", Rename)]
    [InlineData("<a/>", "insert node attribute n {'x'} into //a", Rename)]
    [InlineData("<a t=' x '/>", "replace value of node //@t with 'y'", Rename)]
    [InlineData("<a k='x'/>", Rename, "delete node //@k")]
    public async Task A_rename_and_an_edit_of_the_attributes_are_undone_together(string element, string first, string second)
    {
        string xml = $"{Doctype}<r>{element}</r>";
        await using var studio = await Studio.OpenAsync(xml);
        var earlier = await studio.One.UpdateAsync(first);
        var later = await studio.Two.UpdateAsync(second);

        Assert.Equal([earlier, later], await studio.One.UndoAsync(earlier));
        Assert.Equal(xml, await studio.XmlAsync());
    }

    [Fact]
    public async Task Without_such_rules_they_are_undone_apart()
    {
        await using var studio = await Studio.OpenAsync("<!DOCTYPE r [<!ATTLIST a k CDATA #IMPLIED>]><r><a k='1'/></r>");
        var edit = await studio.One.UpdateAsync("replace value of node //@k with 'x'");
        await studio.Two.UpdateAsync(Rename);

        Assert.Equal([edit], await studio.One.UndoAsync(edit));
        Assert.EndsWith("<r><b k='1'/></r>", await studio.XmlAsync());
    }

    [Fact]
    public async Task A_rename_waits_for_an_edit_whose_value_it_must_normalise()
    {
        await using var studio = await Studio.OpenAsync($"{Doctype}<r><a t='x'/></r>");
        var edit = await HeldStep.StartAsync(studio.One, async doc => await doc.UpdateAsync("replace value of node //@t with ' y '"));
        var rename = await studio.Two.RefusedAsync(async doc => await doc.UpdateAsync(Rename));

        await edit.FinishAsync();
        await rename;

        Assert.EndsWith("<r><b t='y'/></r>", await studio.XmlAsync());
    }

    [Theory]
    [InlineData("<a k='x' m='y'/>")]
    [InlineData("<a m='y'/>")]
    public async Task An_attribute_that_has_a_default_is_no_part_to_undo_alone(string element)
    {
        await using var studio = await Studio.OpenAsync($"{Doctype}<r/>");
        var insert = await studio.One.UpdateAsync($"insert node {element} into /r");

        Assert.Contains("has a default", (await Assert.ThrowsAsync<ActorXmlException>(() => studio.One.UndoAsync(insert, "//@k"))).Message);
        await studio.One.UndoAsync(insert, "//@m");

        await studio.Two.StepAsync(async doc => Assert.Equal("k", await doc.EvaluateAsync("name(//a[count(@*) = 1]/@*)")));
    }
}
