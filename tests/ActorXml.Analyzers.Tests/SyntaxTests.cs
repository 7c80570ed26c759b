using System.Globalization;

namespace ActorXml.Analyzers.Tests;

public sealed class SyntaxTests
{
    [Theory]
    [InlineData("""await node.SelectAsync("//a[@id=«]»");""")]
    [InlineData("""await node.SelectAsync("//a«[»");""")]
    [InlineData("""await node.SelectAsync("//a[@b=\"\u00e9\U0001F600\x41\"\tand\n«]»");""")]
    [InlineData("""await node.SelectAsync(@"//a[@b=""x"" and «]»");""")]
    [InlineData(""""await node.SelectAsync("""//a[@b="x" and «]»""");"""")]
    [InlineData("await node.QueryAsync(\"\"\"\n    for $a in //a\n      «r»etrun $a\n\n    \"\"\");")]
    [InlineData("await node.QueryAsync($$\"\"\"\n    for $a in //a[@id={{id}}]\n      return <b>{$a +«}»</b>\n    \"\"\");")]
    [InlineData("""await node.UpdateAsync($"insert node <a>{{{id}}}</a> «o»nto /r");""")]
    [InlineData("""await node.SelectAsync($"//a[@id={id}" + $" and «]»");""")]
    [InlineData("""await node.SelectAsync($"//«{id}»");""")]
    [InlineData("""await node.SelectAsync(Accounts + "[1" + "«)»");""")]
    [InlineData("await node.SelectAsync(«Broken»);")]
    [InlineData("""await node.EvaluateAsync("for «$»a in //a return $a");""")]
    [InlineData("""await node.SelectAsync(flag ? "//a" : "//b«]»");""")]
    [InlineData("""var text = "//a«]»"; await node.SelectSingleAsync(text);""")]
    [InlineData("""XmlExpression held = "1«,» 2"; await node.SelectAsync(held);""")]
    [InlineData("""snapshot.Evaluate(XmlExpression.Of("1«,» 2").WithVariable("v", 1));""")]
    [InlineData("""GC.KeepAlive(new XmlExpression("//a«]»"));""")]
    [InlineData("""Ask("1«,» 2");""")]
    public Task A_fault_is_reported_at_its_character(string marked) => Snippet.CheckAsync("AXML001", marked);

    [Theory]
    [InlineData("""await node.SelectAsync(Accounts); await node.SelectSingleOrDefaultAsync($"//p:a[@id={id}][{n}]/@b");""")]
    [InlineData("""await node.QueryAsync("for $a in //a return $a"); snapshot.Query($"<a b='{{{id}}}'>{{{n:D3}}}</a>");""")]
    [InlineData("""await node.UpdateAsync($"replace value of node //a[@id={id}]/@b with {n}");""")]
    [InlineData("""await node.SelectAsync(id); GC.KeepAlive(new XmlExpression("1, 2"));""")]
    [InlineData("""var text = "//a["; text += "1]"; await node.SelectAsync(text);""")]
    [InlineData("""string text = ""; if (flag) text = "//a"; else text = "//b"; await node.SelectAsync(text);""")]
    [InlineData("""await node.SetAttributeAsync("a", $"{n} [ '{id}'");""")]
    public Task Correct_expressions_pass(string marked) => Snippet.CheckAsync("AXML001", marked);

    [Theory]
    [InlineData("""await node.SelectAsync($"//a[@id='«{id}»']");""",
        """await node.SelectAsync($"//a[@id={id}]");""")]
    [InlineData("""await node.SelectAsync($"//a[@id=\"«{id}»\" and @n={n} or @m='«{n}»']");""",
        """await node.SelectAsync($"//a[@id={id} and @n={n} or @m={n}]");""")]
    [InlineData("""await node.UpdateAsync($"insert node <a b='«{id}»'>«{n}»</a> into /r");""",
        """await node.UpdateAsync($"insert node <a b='{{{id}}}'>{{{n}}}</a> into /r");""")]
    [InlineData(""""await node.QueryAsync($$"""<a>«{{id}}»</a>""");"""",
        """"await node.QueryAsync($$"""<a>{{{id}}}</a>""");"""")]
    [InlineData("""await node.SelectAsync($"//a[@id='a«{n}»']");""", null)]
    [InlineData("""await node.QueryAsync($"1 (: «{id}» :)");""", null)]
    public Task A_hole_that_is_not_bound_is_reported(string marked, string? mended) => Snippet.CheckAsync("AXML003", marked, mended);

    [Fact]
    public async Task The_message_gives_the_line_and_column_that_the_store_would()
    {
        var found = await Snippet.CheckAsync("AXML001", """await node.SelectAsync("//a\n[@id=«]»");""");

        Assert.StartsWith("Correct this XPath 1.0 expression at line 2, column 6: ", found[0].GetMessage(CultureInfo.InvariantCulture));
    }
}
