namespace ActorXml.Cli.Commands;

internal sealed class UpdateCommand : ExpressionCommand
{
    public UpdateCommand()
        : base(
            "update",
            "Run an XQuery Update statement as one transaction",
            ("STATEMENT", "An XQuery Update statement"),
            "actorxml update bank.xml 'replace value of node //account[@id=$id]/@balance with 900' --var id=a7") => Takes(Author);

    protected override async Task RunAsync(Call call, XmlStore store, string name, XmlExpression expression, HeldOutput output)
    {
        int changed = await store.Backend.UpdateAsync(name, expression, call.Cancellation, Authored(call));
        if (changed == 0)
            call.Say($"actorxml: warning: The statement matched nothing. {await HintAsync(call, store, name, expression)}".TrimEnd());
        WriteLine(output, $"{Sizes.Count(changed, "node")} changed");
    }
}
