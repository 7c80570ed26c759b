using System.CommandLine;

namespace ActorXml.Cli.Commands;

internal sealed class QueryCommand : ExpressionCommand
{
    private readonly Option<string> _at = Versions.Option("--at", "Query the documents as they were then");

    public QueryCommand()
        : base(
            "query",
            "Print what an XPath or an XQuery gives, one item a line",
            ("EXPR", "An XPath 1.0 expression or an XQuery"),
            "actorxml query bank.xml '//account[@id=$id]/@balance' --var id=a7",
            "actorxml query bank.xml --file report.xq") => Takes(_at);

    protected override async Task RunAsync(Call call, XmlStore store, string name, XmlExpression expression, HeldOutput output)
    {
        using var earlier = await Versions.Of(call, _at).InAsync(call, store, name) is { } version ? await store.ReadAsync(name, version, call.Cancellation) : null;
        await (earlier?.WriteQueryAsync(expression.WithXPathFirst(), output, call.Cancellation) ?? store.Backend.WriteQueryAsync(name, expression.WithXPathFirst(), output, call.Cancellation));
        if ((output.Is(""u8) || output.Is("\n"u8) || output.Is("0\n"u8)) && await HintAsync(call, store, name, expression) is { } hint)
            call.Say($"Nothing was found. {hint}");
    }
}
