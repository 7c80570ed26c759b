using System.CommandLine;
using ActorXml.Cli.Serving;
using ActorXml.Core.Accesses;

namespace ActorXml.Cli.Commands;

internal sealed class QueryCommand : ToolCommand
{
    private readonly Argument<string> _name = DocumentArgument();
    private readonly ExpressionArguments _expression = new("EXPR", "An XPath 1.0 expression or an XQuery");

    public QueryCommand()
        : base("query", "Print what an XPath or an XQuery gives, one item a line", "actorxml query bank.xml '//account[@id=$id]/@balance' --var id=a7", "actorxml query bank.xml --file report.xq")
    {
        Add(_name);
        _expression.AddTo(this);
    }

    /// <summary>Why an expression may have matched nothing in this document, or null.</summary>
    public static string? HintFor(XmlExpression expression, XmlSnapshot snapshot) => StoredNode.DefaultNamespaceHint(expression, new StoredTree(snapshot.Content).Document);

    public override async Task RunAsync(Call call)
    {
        var expression = _expression.Read(call).WithXPathFirst();
        var result = await call.WithStoreAsync(async store =>
        {
            using var snapshot = await store.ReadAsync(call.Get(_name), call.Cancellation);
            var items = snapshot.Query(expression, call.Cancellation);
            if ((items.Count == 0 || (items.Count == 1 && items[0].ToString() is "" or "0")) && HintFor(expression, snapshot) is { } hint)
                call.Say($"Nothing was found. {hint}");
            return items;
        });
        foreach (var item in result)
            call.Output.WriteLine(item.ToString());
    }

    public override async Task RunAsync(Call call, ServerClient server)
    {
        var (path, body) = _expression.Request(call, call.Get(_name), "/query");
        using var response = await server.SendAsync(HttpMethod.Post, path, body);
        await server.CopyAsync(response, call.Terminal.Output);
    }
}
