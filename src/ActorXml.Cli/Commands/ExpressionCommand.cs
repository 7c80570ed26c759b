using System.CommandLine;
using ActorXml.Cli.Serving;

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
        if (call.Get(_explain))
            call.Output.WriteLine(await call.WithStoreAsync(store => store.ExplainAsync(name, expression.WithXPathFirst(), call.Cancellation)));
        else
            await RunAsync(call, name, expression);
    }

    public sealed override async Task RunAsync(Call call, ServerClient server)
    {
        // A server that cannot explain refuses this route, where it would pass over a parameter and run the update.
        bool explains = call.Get(_explain);
        var (path, body) = _expression.Request(call, call.Get(_name), explains ? "/explain" : $"/{Name}");
        await (explains ? PrintAnswerAsync(call, server, path, body) : SendAsync(call, server, path, body));
    }

    protected static async Task PrintAnswerAsync(Call call, ServerClient server, string path, HttpContent body)
    {
        using var response = await server.SendAsync(HttpMethod.Post, path, body);
        await server.CopyAsync(response, call.Terminal.Output);
    }

    protected abstract Task RunAsync(Call call, string name, XmlExpression expression);

    protected abstract Task SendAsync(Call call, ServerClient server, string path, HttpContent body);
}
