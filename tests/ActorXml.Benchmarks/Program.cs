// Benchmarks, not tests: machines are noisy, so only ratios within one run mean anything.

using System.Globalization;
using ActorXml.Benchmarks;

CultureInfo.DefaultThreadCurrentCulture = CultureInfo.InvariantCulture;
var benchmarks = new Dictionary<string, (string Arguments, Func<string[], Task> Run)>
{
    ["compare"] = ("[SECONDS [PATH_OF_ACTORXML [PLOT.svg]]]", Comparison.RunAsync),
    ["savings"] = ("[XML_FILE...]", Savings.RunAsync),
    ["scale"] = ("large [MB [SECONDS]] | many [DOCUMENTS [ACCOUNTS [BUDGET_MB [SECONDS]]]]", Scale.RunAsync),
    ["growth"] = ("[FILTER [PERCENT_OF_SIZE]]", Growth.RunAsync),
    ["larger-than-memory"] = ("[ACCOUNTS [MORE_ACCOUNTS]]", LargerThanMemory.RunAsync),
    ["scans"] = ("[ACCOUNTS]", Scans.RunAsync),
    ["xmark"] = ("FOLDER_WITH_AUCTION_XML_AND_QUERIES_TSV", XMark.RunAsync),
    ["cooperation"] = ("[SECONDS]", Cooperating.RunAsync),
    ["keys"] = ("[SECONDS [ORDERS]]", Keys.RunAsync),
    ["saving-files"] = ("[PRODUCTS]", SavingFiles.RunAsync),
    ["conflict-pairs"] = ("DTD", ConflictPairs.RunAsync),
    ["early-detection"] = ("[CLIENTS [SECONDS [ACCOUNTS]]]", EarlyDetection.RunAsync),
    ["counter"] = ("[CLIENTS [SECONDS [PROTOCOL]]]", Counter.RunAsync),
    ["transfers"] = ("[CLIENTS [SECONDS [ACCOUNTS [PROTOCOL]]]]", Transfers.RunAsync),
};

if (args.Length > 0 && benchmarks.TryGetValue(args[0], out var chosen))
{
    await chosen.Run(args[1..]);
    return Environment.ExitCode;
}

await Console.Error.WriteLineAsync("Name a benchmark:");
foreach (var (name, benchmark) in benchmarks)
    await Console.Error.WriteLineAsync($"  {name} {benchmark.Arguments}");
return 2;
