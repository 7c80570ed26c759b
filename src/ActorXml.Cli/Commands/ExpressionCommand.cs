using System.CommandLine;

namespace ActorXml.Cli.Commands;

/// <summary>A command that runs an expression on a document or, with <c>--explain</c>, says how it would.</summary>
internal abstract class ExpressionCommand : ToolCommand
{
    private readonly Argument<string> _name = DocumentArgument();
    private readonly Argument<string?> _text;
    private readonly Option<string> _file;
    private readonly Option<string[]> _namespaces = new("--ns") { HelpName = "PREFIX=URI", Description = "Bind a prefix; those of the root element need no binding" };
    private readonly Option<string[]> _variables = new("--var") { HelpName = "NAME=VALUE", Description = "Bind $NAME to a value, which is never read as syntax" };
    private readonly Option<bool> _explain = new("--explain") { Description = "Print the plan and the locks in place of the result, and change nothing" };

    protected ExpressionCommand(string name, string description, (string Name, string Description) text, params string[] examples)
        : base(name, description, examples)
    {
        _text = new(text.Name) { Description = $"{text.Description}, or - for standard input", Arity = ArgumentArity.ZeroOrOne };
        _file = new("--file") { HelpName = "FILE", Description = $"Read {text.Name} from a file" };
        Takes(_name, _text, _file, _namespaces, _variables, _explain);
    }

    public sealed override async Task RunAsync(Call call)
    {
        var (name, expression) = (call.Get(_name), ExpressionOf(call));
        using var output = new HeldOutput(call.Terminal.Output);
        await using (var store = await call.OpenAsync())
        {
            if (call.Get(_explain))
                WriteLine(output, await store.ExplainAsync(name, expression.WithXPathFirst(), call.Cancellation));
            else
                await RunAsync(call, store, name, expression, output);
        }

        output.Release();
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

    protected static void WriteLine(Stream output, string line) => output.Write(Terminal.Utf8.GetBytes(line + "\n"));

    protected abstract Task RunAsync(Call call, XmlStore store, string name, XmlExpression expression, HeldOutput output);

    private XmlExpression ExpressionOf(Call call)
    {
        var (namespaces, variables) = (Bindings.Of(_namespaces, call.Parsed), Bindings.Of(_variables, call.Parsed));
        var expression = new XmlExpression(TextOf(call));
        namespaces.ForEach(binding => expression = expression.WithNamespace(binding.Name, binding.Value));
        variables.ForEach(binding => expression = expression.WithUntyped(binding.Name, binding.Value));
        return expression;
    }

    private string TextOf(Call call)
    {
        var (text, path) = (call.Get(_text), call.Get(_file));
        if (text is null == path is null)
            throw new WrongCallException($"Give either {_text.Name} or --file.");
        if (text is not (null or InputFile.StandardInput))
            return text;
        using var file = InputFile.Of(text ?? path!, call);
        return file.ReadText();
    }
}
