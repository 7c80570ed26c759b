using System.CommandLine;

namespace ActorXml.Cli;

/// <summary>An expression or statement, given in place or in a file, with its prefixes and variables.</summary>
internal sealed class ExpressionArguments(string name, string description)
{
    private readonly Argument<string?> _text = new(name) { Description = $"{description}, or - for standard input", Arity = ArgumentArity.ZeroOrOne };
    private readonly Option<string> _file = new("--file") { HelpName = "FILE", Description = $"Read {name} from a file" };
    private readonly Option<string[]> _namespaces = new("--ns") { HelpName = "PREFIX=URI", Description = "Bind a prefix; those of the root element need no binding" };
    private readonly Option<string[]> _variables = new("--var") { HelpName = "NAME=VALUE", Description = "Bind $NAME to a value, which is never read as syntax" };

    public void AddTo(Command command)
    {
        command.Add(_text);
        command.Add(_file);
        command.Add(_namespaces);
        command.Add(_variables);
    }

    public XmlExpression Read(Call call)
    {
        var (namespaces, variables) = (Bindings.Of(_namespaces, call.Parsed), Bindings.Of(_variables, call.Parsed));
        var expression = new XmlExpression(Text(call));
        namespaces.ForEach(binding => expression = expression.WithNamespace(binding.Name, binding.Value));
        variables.ForEach(binding => expression = expression.WithUntyped(binding.Name, binding.Value));
        return expression;
    }

    private string Text(Call call)
    {
        var (text, path) = (call.Get(_text), call.Get(_file));
        if (text is null == path is null)
            throw new WrongCallException($"Give either {name} or --file.");
        if (text is not (null or InputFile.StandardInput))
            return text;
        using var file = InputFile.Of(text ?? path!, call);
        return file.ReadText();
    }
}
