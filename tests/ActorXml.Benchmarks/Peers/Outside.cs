using System.Diagnostics;
using System.Globalization;

namespace ActorXml.Benchmarks;

/// <summary>Runs the peers that are other programs, from Debian's <c>basex</c> and <c>postgresql</c> packages.</summary>
internal static class Outside
{
    private const string BaseXJar = "/usr/share/java/basex.jar";

    public static async Task<Dictionary<string, double>> BaseXAsync(string program, string folder, params object[] arguments) => Figures(await BaseXLinesAsync(program, folder, arguments));

    public static Task<string[]> BaseXLinesAsync(string program, string folder, params object[] arguments) =>
        RunAsync("java", [$"-Dorg.basex.path={folder}", "-cp", BaseXJar, Beside(program), .. arguments]);

    public static async Task<double> PostgresRowsAsync(int clients, int seconds) => Figures(await RunAsync("bash", [Beside("postgres-rows"), clients, seconds]))["tx_per_s"];

    /// <summary>The median time of a whole process.</summary>
    public static async Task<double> SecondsAsync(string program, params object[] arguments)
    {
        var times = new List<double>();
        for (int run = 0; run < 5; run++)
        {
            var clock = Stopwatch.StartNew();
            await RunAsync(program, arguments);
            times.Add(clock.Elapsed.TotalSeconds);
        }

        return times.Median();
    }

    private static string Beside(string file) => Path.Combine(AppContext.BaseDirectory, "Peers", file);

    /// <summary>A peer prints lines of the form "peer figure value".</summary>
    private static Dictionary<string, double> Figures(string[] lines) =>
        lines.Select(line => line.Split(' ')).Where(words => words.Length == 3).ToDictionary(words => words[1], words => double.Parse(words[2], CultureInfo.InvariantCulture));

    private static async Task<string[]> RunAsync(string program, object[] arguments)
    {
        using var process = Process.Start(new ProcessStartInfo(program, arguments.Select(argument => $"{argument}")) { RedirectStandardOutput = true, RedirectStandardError = true })!;
        var (output, errors) = (process.StandardOutput.ReadToEndAsync(), process.StandardError.ReadToEndAsync());
        await process.WaitForExitAsync();
        return process.ExitCode == 0 ? (await output).Split('\n') : throw new InvalidOperationException($"{program} failed: {await errors}");
    }
}
