// Ten times the job may cost fifteen times as much. Each case runs at N and at 10 N, and is judged by the
// processor time and the allocation of its measured part. Noise only ever adds to those, so the least of several runs counts.
// Collections are left out of the time. They come in lumps, of which a small job may meet none, and its allocation stands for them.
//
// A job of size N may also fit the processor's cache, and one of 10 N not. Such a step is taken once, whereas a square only
// gets worse. So a case that fails is measured again from 10 N to 100 N, and that decides.

using System.Text.RegularExpressions;

namespace ActorXml.Benchmarks;

/// <param name="Name">Its group, a colon, and what it does.</param>
/// <param name="Size">N, chosen so that the job outweighs the fixed costs.</param>
/// <param name="Run">Sets up, measures and checks.</param>
internal sealed record GrowthCase(string Name, int Size, Func<Trial, Task> Run)
{
    public Protocol Protocol { get; init; } = Protocol.TaDom3Plus;

    /// <summary>Why it is known to cost the square of its size, as docs/performance.md says. It is measured, and does not fail the run.</summary>
    public string? KnownSquare { get; init; }
}

internal static class Growth
{
    public const string LongLabels = "a label is as long as its node is deep", LongTexts = "each step keeps the whole of the text that it makes longer";

    private const int Factor = 10, MaxRatio = 15, MaxLargeRuns = 3;

    /// <summary>Below these, a figure at N is too small to divide by.</summary>
    private static readonly Cost Floor = new(Milliseconds: 2, Megabytes: 0.1);

    private static IEnumerable<GrowthCase> Cases =>
        [.. DocumentCases.All, .. StatementCases.All, .. PatchCases.All, .. NodeCallCases.All, .. QueryCases.All, .. ValidationCases.All, .. HistoryCases.All, .. StoreCases.All, .. UnderOtherProtocols];

    /// <summary>A few ways to edit a list, under one protocol of each other family.</summary>
    private static IEnumerable<GrowthCase> UnderOtherProtocols =>
        from protocol in (Protocol[])[Protocol.OO2PL, Protocol.Xco, Protocol.Optimistic]
        from one in StatementCases.All.Concat(NodeCallCases.All)
        where one.Name is "update: delete elements" or "calls: e[$i]" or "calls: DeleteAsync" or "calls: ChildAsync(i) between inserts" or "calls: SetAttributeAsync on one element"
        select one with { Name = $"{protocol} {one.Name}", Protocol = protocol };

    public static async Task RunAsync(string[] arguments)
    {
        // This collector works on one thread and only in its pauses, so they are its processor time.
        if (await RuntimeSettings.RunAgainWithAsync(("DOTNET_gcServer", "0"), ("DOTNET_gcConcurrent", "0"), ("DOTNET_GCRetainVM", "1")))
            return;
        string filter = arguments.FirstOrDefault("");
        var chosen = Cases.Where(known => Regex.IsMatch(known.Name, filter)).ToList();
        if (chosen.Count == 0)
            throw new ArgumentException($"No case has '{filter}' in its name.");

        Console.WriteLine("| Operation | N | CPU at N, ms | At 10 N | Ratio | Allocated at N, MB | At 10 N | Ratio | |\n|---|---|---|---|---|---|---|---|---|");
        List<GrowthCase> steep = [];
        foreach (var one in chosen)
        {
            if (!await PassesAsync(one with { Size = one.Size * arguments.Number(1, 100) / 100 }))
                steep.Add(one);
        }

        int failures = steep.Count(one => one.KnownSquare is null);
        Console.WriteLine($"\n{chosen.Count - steep.Count} of {chosen.Count} operations cost at most {MaxRatio} times as much at {Factor} times the size. Known to cost more: {steep.Count - failures}. Failed: {failures}.");
        Environment.ExitCode = failures == 0 ? 0 : 1;
    }

    private static async Task<bool> PassesAsync(GrowthCase one)
    {
        try
        {
            if (one.KnownSquare is { } reason)
                return await ReportAsync(one, $"known: {reason}");
            return await ReportAsync(one, "again at ten times that") || await ReportAsync(one with { Size = one.Size * Factor }, "FAILS");
        }
        catch (Exception error) when (one.KnownSquare is null && error is ActorXmlException or InvalidOperationException or OutOfMemoryException)
        {
            Console.WriteLine($"| {one.Name} | {one.Size:N0} | | | | | | | FAILS: {error.Message} |");
            return false;
        }
    }

    private static async Task<bool> ReportAsync(GrowthCase one, string otherwise)
    {
        var (small, large) = await MeasureAsync(one);
        var ratio = RatioOf(small, large);
        Console.WriteLine($"| {one.Name} | {one.Size:N0} | {small.Milliseconds:N1} | {large.Milliseconds:N0} | {ratio.Milliseconds:N1} | {small.Megabytes:N1} | {large.Megabytes:N0} | {ratio.Megabytes:N1} | {(IsLinear(ratio) ? "" : otherwise)} |");
        return IsLinear(ratio);
    }

    /// <summary>The first run warms up. The small size runs again after the large, so that code which is still slow then cannot flatter the ratio.</summary>
    private static async Task<(Cost Small, Cost Large)> MeasureAsync(GrowthCase one)
    {
        await using var trial = await Trial.OpenAsync(new() { Protocol = one.Protocol });
        var small = await trial.RunAsync(one, one.Size);
        var large = new Cost(double.MaxValue, double.MaxValue);
        for (int run = 0; run < MaxLargeRuns; run++)
        {
            large = large.Least(await trial.RunAsync(one, one.Size * Factor));
            small = small.Least(await trial.RunAsync(one, one.Size));
            if (RatioOf(small, large) is var ratio && (IsLinear(ratio) || ratio.Milliseconds > 2 * MaxRatio || ratio.Megabytes > 2 * MaxRatio))
                break;
        }

        return (small, large);
    }

    private static Cost RatioOf(Cost small, Cost large) =>
        new(large.Milliseconds / Math.Max(small.Milliseconds, Floor.Milliseconds), large.Megabytes / Math.Max(small.Megabytes, Floor.Megabytes));

    private static bool IsLinear(Cost ratio) => ratio is { Milliseconds: <= MaxRatio, Megabytes: <= MaxRatio };
}
