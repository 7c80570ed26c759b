using ActorXml.Cli.Serving;
using ActorXml.Core.Accesses;

namespace ActorXml.Cli.Commands;

internal sealed class QueryCommand() : ExpressionCommand(
    "query",
    "Print what an XPath or an XQuery gives, one item a line",
    new("EXPR", "An XPath 1.0 expression or an XQuery"),
    "actorxml query bank.xml '//account[@id=$id]/@balance' --var id=a7",
    "actorxml query bank.xml --file report.xq")
{
    /// <summary>Why an expression may have matched nothing in this document, or null.</summary>
    public static string? HintFor(XmlExpression expression, XmlSnapshot snapshot) => StoredNode.DefaultNamespaceHint(expression, new StoredTree(snapshot.Content).Document);

    protected override async Task RunAsync(Call call, string name, XmlExpression expression)
    {
        expression = expression.WithXPathFirst();
        var result = await call.WithStoreAsync(async store =>
        {
            using var snapshot = await store.ReadAsync(name, call.Cancellation);
            var items = snapshot.Query(expression, call.Cancellation);
            if ((items.Count == 0 || (items.Count == 1 && items[0].ToString() is "" or "0")) && HintFor(expression, snapshot) is { } hint)
                call.Say($"Nothing was found. {hint}");
            return items;
        });
        foreach (var item in result)
            call.Output.WriteLine(item.ToString());
    }

    protected override Task SendAsync(Call call, ServerClient server, string path, HttpContent body) => PrintAnswerAsync(call, server, path, body);
}
