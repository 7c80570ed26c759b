using System.CommandLine;
using System.CommandLine.Help;
using System.CommandLine.Invocation;

namespace ActorXml.Cli;

internal sealed class HelpWithExample : SynchronousCommandLineAction
{
    private static readonly string[] FirstSteps = ["actorxml import bank.xml", "actorxml query bank.xml 'count(//account)'", "actorxml export --help"];

    public override bool ClearsParseErrors => true;

    public override int Invoke(ParseResult parseResult)
    {
        new HelpAction().Invoke(parseResult);
        var output = parseResult.InvocationConfiguration.Output;
        output.WriteLine("Examples:");
        foreach (string example in (parseResult.CommandResult.Command as ToolCommand)?.Examples ?? FirstSteps)
            output.WriteLine($"  {example}");
        return Tool.Done;
    }
}
