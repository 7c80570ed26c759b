using System.CommandLine;

namespace ActorXml.Cli.Commands;

/// <summary>A command that runs an expression on a document or, with <c>--explain</c>, says how it would.</summary>
internal abstract class ExpressionCommand : ToolCommand
{
    private readonly Argument<string> _name = DocumentArgument();
    private readonly Option<bool> _explain = new("--explain") { Description = "Print the plan and the locks in place of the result, and change nothing" };
    private readonly ExpressionArguments _expression;

    protected ExpressionCommand(string name, string description, ExpressionArguments expression, params string[] examples)
        : base(name, description, examples)
    {
        _expression = expression;
        Add(_name);
        expression.AddTo(this);
        Add(_explain);
    }

    public sealed override async Task RunAsync(Call call)
    {
        var (name, expression) = (call.Get(_name), _expression.Read(call));
        var lines = await call.WithStoreAsync(async store =>
            call.Get(_explain) ? [await store.ExplainAsync(name, expression.WithXPathFirst(), call.Cancellation)] : await RunAsync(call, store, name, expression));
        foreach (string line in lines)
            call.Output.WriteLine(line);
    }

    /// <summary>Why an expression may have matched nothing in this document, or null.</summary>
    protected static async Task<string?> HintAsync(Call call, XmlStore store, string name, XmlExpression expression)
    {
        try
        {
            var found = await store.Backend.QueryAsync(name, XmlExpression.Of("/*/namespace::*[not(name())]").WithXPathFirst(), call.Cancellation);
            return found is [var uri] ? NamespaceHint.Given(expression, $"{uri}") : null;
        }
        catch (ActorXmlException)
        {
            // The command has succeeded, and a hint that a limit or a drop stands in the way of must not fail it.
            return null;
        }
    }

    /// <summary>Gives the lines to print.</summary>
    protected abstract Task<IEnumerable<string>> RunAsync(Call call, XmlStore store, string name, XmlExpression expression);
}
