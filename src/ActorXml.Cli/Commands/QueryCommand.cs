namespace ActorXml.Cli.Commands;

internal sealed class QueryCommand() : ExpressionCommand(
    "query",
    "Print what an XPath or an XQuery gives, one item a line",
    ("EXPR", "An XPath 1.0 expression or an XQuery"),
    "actorxml query bank.xml '//account[@id=$id]/@balance' --var id=a7",
    "actorxml query bank.xml --file report.xq")
{
    protected override async Task<IEnumerable<string>> RunAsync(Call call, XmlStore store, string name, XmlExpression expression)
    {
        var items = await store.Backend.QueryAsync(name, expression.WithXPathFirst(), call.Cancellation);
        if ((items.Count == 0 || (items.Count == 1 && items[0].ToString() is "" or "0")) && await HintAsync(call, store, name, expression) is { } hint)
            call.Say($"Nothing was found. {hint}");
        return items.Select(item => item.ToString());
    }
}
