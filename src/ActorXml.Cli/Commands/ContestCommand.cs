using System.CommandLine;
using System.Globalization;
using System.Runtime.InteropServices;
using ActorXml.Cli.Contest;
using ActorXml.Journal;
using ActorXml.Lab.Contest;

namespace ActorXml.Cli.Commands;

/// <summary>Runs in temporary stores of its own, so <c>--store</c> is never touched.</summary>
internal sealed class ContestCommand : ToolCommand
{
    private const int MaxDepth = 7, MaxFaultsShown = 5;

    /// <summary>The longest that each of two unreported runs lasts, one with few waits and one with many. They let the JIT finish.</summary>
    private const double RehearsalSeconds = 2;

    private readonly Option<string> _report = new("--report") { HelpName = "FILE", Description = "Also write one HTML page with plots" };
    private readonly Option<string> _protocols = new("--protocols") { HelpName = "P,P", Description = "The protocols to run [default: all]" };
    private readonly Option<string> _depths = new("--depths") { HelpName = "N,N-M", Description = $"The lock depths, for the protocols that have one [default: 0-{MaxDepth}]" };
    private readonly Option<string> _seconds = new("--seconds") { HelpName = "S", Description = "How long each run is measured", DefaultValueFactory = _ => "2" };
    private readonly Option<int> _nodes = new("--nodes") { HelpName = "N", Description = "Roughly the size of the document", DefaultValueFactory = _ => 580_000 };
    private readonly Option<int> _clients = new("--clients") { HelpName = "N", Description = "How many transactions run at once", DefaultValueFactory = _ => 66 };
    private readonly Option<int> _think = new("--think") { HelpName = "MS", Description = "The length of each pause inside a transaction", DefaultValueFactory = _ => 15 };
    private readonly Option<int> _skew = new("--skew") { HelpName = "N", Description = "How much transactions crowd on popular topics and books: 1 is not at all", DefaultValueFactory = _ => 3 };
    private readonly Option<bool> _json = JsonOption();

    public ContestCommand()
        : base("contest", "Race the protocols and lock depths on a generated document, which takes about five minutes for all", "actorxml contest --report contest.html", "actorxml contest --protocols TaDom3+,Urix,Xco --depths 0,2-4 --seconds 10") =>
        Takes(_report, _protocols, _depths, _seconds, _nodes, _clients, _think, _skew, _json);

    public override bool WorksWithServer => false;

    public override async Task RunAsync(Call call)
    {
        var entrants = EntrantsOf(call);
        var rules = new ContestRules(Within(call, _clients, 1, 10_000), SecondsOf(call), Within(call, _think, 0, 60_000), Within(call, _skew, 1, 10));
        int nodes = Within(call, _nodes, 1, 100_000_000);
        string? report = call.Get(_report);
        if (report is not null && (report.Length == 0 || Directory.Exists(report) || !Directory.Exists(Path.GetDirectoryName(Path.GetFullPath(report)))))
            throw new ActorXmlException($"Cannot write '{report}': the report must be a file in a folder that exists.");

        var result = await RaceAsync(call, new Library(nodes), rules, entrants);
        if (call.Get(_json))
            call.PrintJson(ContestTable.ForJson(result));
        else
            ContestTable.Write(result, call.Output);
        if (report is not null)
            StoreFolder.WriteOutside(report, file => file.Write(Terminal.Utf8.GetBytes(ContestPage.Of(result))), followLinks: true);
        if (result.Runs.Where(run => run.Faults.Count > 0).ToList() is { Count: > 0 } faulty)
            throw new ActorXmlException($"The check failed after {Sizes.Count(faulty.Count, "run")}.\n{string.Join('\n', faulty.SelectMany(run => run.Faults.Take(MaxFaultsShown).Select(fault => $"{run.Entrant}: {fault}")))}");
    }

    private static async Task<ContestResult> RaceAsync(Call call, Library library, ContestRules rules, List<Entrant> entrants)
    {
        var runs = new List<RunResult>();
        string Describe(long done) => done < entrants.Count ? $"Run {done + 1} of {entrants.Count}: {entrants[(int)done]}" : "Done";
        await ProgressBar.RunAsync(call.Terminal, Describe, entrants.Count, async advance =>
        {
            var options = call.StoreOptions with { Protocol = default, LockDepth = null };
            foreach (int depth in (int[])[MaxDepth, 2])
                await ContestRun.RunAsync(library, rules with { Seconds = Math.Min(RehearsalSeconds, rules.Seconds) }, options with { LockDepth = depth }, call.Cancellation);
            foreach (var entrant in entrants)
            {
                if (!call.Terminal.ErrorIsScreen)
                    call.Say(Describe(runs.Count));
                var (score, faults) = await ContestRun.RunAsync(library, rules, options with { Protocol = entrant.Protocol, LockDepth = entrant.LockDepth }, call.Cancellation);
                runs.Add(new(entrant, score, faults));
                advance(1);
            }
        });
        return new(rules, library.Nodes, library.Xml.Length, $"{Sizes.Count(Environment.ProcessorCount, "core")}, {RuntimeInformation.OSDescription}, {RuntimeInformation.FrameworkDescription}", runs);
    }

    private static int Within(Call call, Option<int> option, int least, int most) =>
        call.Get(option) is var value && value >= least && value <= most ? value : throw new WrongCallException($"{option.Name} takes a number from {least} to {most}.");

    private double SecondsOf(Call call) =>
        GlobalOptions.Seconds(_seconds.Name, call.Get(_seconds)!).TotalSeconds is >= 0.01 and <= 86_400 and var seconds ? seconds : throw new WrongCallException($"{_seconds.Name} takes a number from 0.01 to 86400.");

    /// <summary><c>--protocol</c> and <c>--lock-depth</c>, which every command takes, stand for lists of one.</summary>
    private List<Entrant> EntrantsOf(Call call)
    {
        var (names, ranges, depth) = (call.Get(_protocols), call.Get(_depths), call.StoreOptions.LockDepth);
        if ((names is not null && call.Protocol is not null) || (ranges is not null && depth is not null))
            throw new WrongCallException($"Give only one of --protocol and {_protocols.Name}, and one of --lock-depth and {_depths.Name}.");
        var protocols = call.Protocol is { } only ? [only] : GlobalOptions.AsMistake(() => names?.Split(',', StringSplitOptions.TrimEntries).Select(XmlStoreOptions.ProtocolNamed).ToArray() ?? Enum.GetValues<Protocol>());
        int[] depths = [.. (ranges ?? depth?.ToString(CultureInfo.InvariantCulture) ?? $"0-{MaxDepth}").Split(',', StringSplitOptions.TrimEntries).SelectMany(DepthsOf).Distinct().Order()];
        return Entrant.Of(Families.InOrder(protocols), depths);
    }

    private static IEnumerable<int> DepthsOf(string range)
    {
        int[] ends = [.. range.Split('-').Select(end => int.TryParse(end, NumberStyles.None, CultureInfo.InvariantCulture, out int depth) ? depth : int.MaxValue)];
        return ends.Length <= 2 && ends[0] <= ends[^1] && ends[^1] <= MaxDepth
            ? Enumerable.Range(ends[0], ends[^1] - ends[0] + 1)
            : throw new WrongCallException($"The lock depths are 0 to {MaxDepth}, written as in 0,2-4, not '{range}'.");
    }
}
