using System.CommandLine;
using ActorXml.Lab;

namespace ActorXml.Cli.Commands;

/// <summary>Runs in a temporary store of its own, so <c>--store</c> is never touched.</summary>
internal sealed class ScenarioCommand : ToolCommand
{
    private readonly Argument<string> _file = new("FILE") { Description = "The script, or - for standard input" };
    private readonly Option<bool> _explore = new("--explore") { Description = "Run every interleaving of the steps, and print the shortest that fails" };
    private readonly Option<int?> _limit = new("--max-interleavings") { HelpName = "N", Description = $"Where --explore gives up [default: {ScenarioLab.DefaultExplorationLimit}]" };
    private readonly Option<XcoVariant?> _variant = new("--xco-variant") { Description = "What a reader under Xco does at a marked node" };
    private readonly Option<int?> _escalation = new("--lock-escalation") { HelpName = "N", Description = "How many accesses take their own locks before one subtree lock replaces further ones" };

    public ScenarioCommand()
        : base("scenario", "Step transactions through a script, and print who waits, who aborts and why", "actorxml scenario withdraw.txt --protocol Xco", "actorxml scenario withdraw.txt --explore") =>
        Takes(_file, _explore, _limit, _variant, _escalation);

    public override bool WorksWithServer => false;

    public override async Task RunAsync(Call call)
    {
        var options = OptionsOf(call);
        using var file = InputFile.Of(call.Get(_file), call);
        var scenario = Scenario.Parse(file.ReadText(), file.Title);
        await using var lab = await ScenarioLab.OpenAsync(options, call.Cancellation);
        if (!call.Get(_explore))
        {
            var timeline = await lab.RunAsync(scenario, call.Cancellation);
            call.Output.Write(timeline);
            if (timeline.Failures.Count > 0)
                throw new ActorXmlException(string.Join('\n', timeline.Failures));
            return;
        }

        var exploration = await lab.ExploreAsync(scenario, call.Get(_limit) ?? ScenarioLab.DefaultExplorationLimit, call.Cancellation);
        string explored = $"{Sizes.Count(exploration.Interleavings, "interleaving")} under {options.Protocol}";
        call.Output.Write(exploration.ShortestFailure?.ToString() ?? $"ok: {explored}, all serializable\n");
        if (exploration.Failing == 0 && scenario.NoteOnUnended(scenario.Steps) is { } note)
            call.Say(note);
        if (exploration.Failing > 0)
            throw new ActorXmlException($"Of {explored}, {exploration.Failing} failed. The shortest is printed.");
    }

    private XmlStoreOptions OptionsOf(Call call)
    {
        if (call.Get(_limit) is { } limit && (limit < 1 || !call.Get(_explore)))
            throw new WrongCallException($"{_limit.Name} takes a positive number, and applies only with {_explore.Name}.");
        var options = call.StoreOptions with { XcoVariant = call.Get(_variant), LockEscalation = call.Get(_escalation) };
        return GlobalOptions.AsMistake(options.Checked);
    }
}
