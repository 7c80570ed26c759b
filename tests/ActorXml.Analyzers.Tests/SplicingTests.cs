namespace ActorXml.Analyzers.Tests;

public sealed class SplicingTests
{
    [Theory]
    [InlineData("""await node.SelectAsync(«"//a[@id='" + id + "']"»);""",
        """await node.SelectAsync($"//a[@id={id}]");""")]
    [InlineData("""await node.SelectAsync(«string.Format("//a[@id='{0}']", id)»);""",
        """await node.SelectAsync($"//a[@id={id}]");""")]
    [InlineData("""await node.SelectAsync(«string.Concat("//a[@id='", id, "']")»);""",
        """await node.SelectAsync($"//a[@id={id}]");""")]
    [InlineData("""await node.SelectAsync(«$"//a[@id='{id}'" + "]"»);""",
        """await node.SelectAsync($"//a[@id={id}]");""")]
    [InlineData("""await node.SelectAsync(«FormattableString.Invariant($"//a[@id='{id}']")»);""",
        """await node.SelectAsync($"//a[@id={id}]");""")]
    [InlineData("""await node.SelectAsync(«Accounts + "[" + (flag ? n : 1) + "]"»);""",
        """await node.SelectAsync($"//account[{(flag ? n : 1)}]");""")]
    [InlineData("""await node.QueryAsync(«string.Format("<a b=\"{0}\">{{1}}{1:D3}</a>", id, n)»);""",
        """await node.QueryAsync($"<a b=\"{{{id}}}\">{{1}}{{{n:D3}}}</a>");""")]
    [InlineData("""var text = $"//a[@id='{id}']"; await node.SelectAsync(«text»);""",
        """XmlExpression text = $"//a[@id={id}]"; await node.SelectAsync(text);""")]
    [InlineData("""await node.SelectAsync(new XmlExpression(«$"//a[@id='{id}']"»));""",
        """await node.SelectAsync(XmlExpression.Of($"//a[@id={id}]"));""")]
    [InlineData("""string known = "a7"; await node.SelectAsync(«"//a[@id='" + known + "']"»);""",
        """string known = "a7"; await node.SelectAsync($"//a[@id={known}]");""")]
    [InlineData("""string text = $"//a[{n}]"; Console.Write(text); await node.SelectAsync(«text»);""", null)]
    [InlineData("""var text = "//a"; text += $"[{n}]"; await node.SelectAsync(«text»);""", null)]
    [InlineData("""var first = "//a[@id=" + id; var text = first; await node.SelectAsync(«text»);""", null)]
    [InlineData("""await node.SelectAsync(«flag ? $"//a[{n}]" : $"//b[{n}]"»);""", null)]
    [InlineData("""await node.QueryAsync(«"//" + id»);""", null)]
    [InlineData("""await node.SelectAsync(«"//a[" + id + "]"»);""", null)]
    [InlineData("await node.SelectAsync(«string.Format(id, n)»);", null)]
    public Task Spliced_values_are_reported_and_bound(string marked, string? mended) => Snippet.CheckAsync("AXML002", marked, mended);

    [Theory]
    [InlineData("""await node.SelectAsync($"//a[@id={id}]" + $"[{n}]");""")]
    [InlineData("""await node.SelectAsync(Accounts + "[1]" + (flag ? "/a" : "/b"));""")]
    [InlineData("""XmlExpression held = $"//a[@id={id}]"; await node.SelectAsync(held);""")]
    [InlineData("""await node.SelectAsync($"//a[@id={"a" + id}]");""")]
    [InlineData("foreach (var text in id.Split(';')) await node.SelectAsync(text);")]
    [InlineData("string text = id; text = text ?? id; await node.SelectAsync(text);")]
    public Task Bound_and_constant_text_passes(string marked) => Snippet.CheckAsync("AXML002", marked);
}
