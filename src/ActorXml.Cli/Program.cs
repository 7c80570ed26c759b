namespace ActorXml.Cli;

internal static class Program
{
    private static Task<int> Main(string[] arguments) => Tool.RunAsync(arguments, Terminal.OfProcess());
}
