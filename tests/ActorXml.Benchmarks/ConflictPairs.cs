using System.Diagnostics;

namespace ActorXml.Benchmarks;

/// <summary>Byun's experiment: the time to build the plane, and to test sets of random operation pairs.</summary>
internal static class ConflictPairs
{
    private const int Operations = 4000, Repeats = 7;

    private static readonly int[] Sets = [1000, 5000, 10_000, 40_000, 90_000, 250_000];

    public static Task RunAsync(string[] arguments)
    {
        string dtd = arguments is [var file] ? file : throw new ArgumentException("Name a DTD file, such as XMark's auction.dtd.");
        var (random, detector) = (new Random(1), ConflictDetector.Load(dtd));
        var operations = Enumerable.Range(0, Operations).Select(_ => (Kind: (OperationKind)random.Next(4), Path: RandomPath(detector.Plane, random))).Distinct().ToArray();
        var compiled = Array.ConvertAll(operations, operation => detector.Compile(operation.Kind, operation.Path));

        Console.WriteLine($"Plane: {detector.Plane.Count} nodes, read and built in {Best(() => ConflictDetector.Load(dtd)).Cpu / 1000:F2} ms of CPU");
        var fresh = Best(() => CompileAll(ConflictDetector.Load(dtd)));
        var known = Best(() => CompileAll(detector));
        Console.WriteLine($"Compiling one of {operations.Length} operations: {fresh.Cpu / operations.Length:F1} us of CPU the first time, {known.Cpu / operations.Length:F2} us after that");
        Console.WriteLine("  Pairs  Conflicts  Elapsed ms  CPU ms  CPU ns a pair");
        foreach (int size in Sets)
        {
            var pairs = Enumerable.Range(0, size).Select(_ => (First: compiled[random.Next(compiled.Length)], Second: compiled[random.Next(compiled.Length)])).ToArray();
            int conflicts = 0;
            var (elapsed, cpu) = Best(() => conflicts = pairs.Count(pair => detector.Compare(pair.First, pair.Second).IsConflict));
            Console.WriteLine($"{size,7}  {(double)conflicts / size,9:P1}  {elapsed / 1000,10:F2}  {cpu / 1000,6:F2}  {cpu * 1000 / size,13:F0}");
        }

        return Task.CompletedTask;

        int CompileAll(ConflictDetector compiler) => operations.Count(operation => compiler.Compile(operation.Kind, operation.Path) is not null);
    }

    /// <summary>The path of a random node. A quarter start with a descendant step; steps get a key if they have an id, and now and then a position.</summary>
    private static string RandomPath(IReadOnlyList<PlaneNode> plane, Random random)
    {
        var steps = plane[random.Next(plane.Count)].SelfAndAncestors().Reverse().Skip(1).Select(node =>
            node.Name + (node.Children.Any(child => child.Name == "@id") && random.Next(2) == 0 ? $"[@id='k{random.Next(100)}']" : random.Next(20) == 0 ? "[1]" : "")).ToArray();
        return random.Next(4) == 0 ? "//" + string.Join('/', steps[random.Next(steps.Length)..]) : "/" + string.Join('/', steps);
    }

    /// <summary>The least elapsed and CPU time of several runs, in microseconds, after a second in which the JIT settles.</summary>
    private static (double Elapsed, double Cpu) Best<T>(Func<T> work)
    {
        for (var warm = Stopwatch.StartNew(); warm.Elapsed.TotalSeconds < 1;)
            work();
        var runs = Enumerable.Range(0, Repeats).Select(_ =>
        {
            var (cpu, started) = (Environment.CpuUsage.TotalTime, Stopwatch.GetTimestamp());
            work();
            return (Elapsed: Stopwatch.GetElapsedTime(started).TotalMicroseconds, Cpu: (Environment.CpuUsage.TotalTime - cpu).TotalMicroseconds);
        }).ToList();
        return (runs.Min(run => run.Elapsed), runs.Min(run => run.Cpu));
    }
}
