using System.Diagnostics;
using System.Text;

namespace ActorXml.Tests.Faults;

/// <summary>One of this solution's programs as a real process. Disposing it kills it.</summary>
internal sealed class ChildProcess : IDisposable
{
    private readonly Task<string> _error;

    private ChildProcess(string assembly, string[] arguments, Dictionary<string, string>? environment)
    {
        // The program's copy stands among the tests' libraries, so it needs their list of them.
        string tests = Path.Join(AppContext.BaseDirectory, "ActorXml.Tests");
        string[] line = ["exec", "--runtimeconfig", $"{tests}.runtimeconfig.json", "--depsfile", $"{tests}.deps.json", Path.Join(AppContext.BaseDirectory, assembly), .. arguments];
        var start = new ProcessStartInfo(Environment.GetEnvironmentVariable("DOTNET_HOST_PATH") ?? "dotnet", line)
        {
            RedirectStandardInput = true,
            RedirectStandardOutput = true,
            RedirectStandardError = true,
            StandardOutputEncoding = Encoding.UTF8,
            StandardErrorEncoding = Encoding.UTF8,
        };

        // A killed runtime would leave its diagnostic pipes in the temporary folder.
        start.Environment["DOTNET_EnableDiagnostics"] = "0";
        foreach (var (name, value) in environment ?? [])
            start.Environment[name] = value;
        Process = Process.Start(start);
        _error = Process.StandardError.ReadToEndAsync();
    }

    public Process Process { get; }

    public static ChildProcess OfTestChild(params string[] arguments) => new("ActorXml.TestChild.dll", arguments, null);

    public static ChildProcess OfTestChild(string[] arguments, Dictionary<string, string> environment) => new("ActorXml.TestChild.dll", arguments, environment);

    public static ChildProcess OfTool(string[] arguments, Dictionary<string, string>? environment = null) => new("ActorXml.Cli.dll", arguments, environment);

    public async Task<string> ReadLineAsync() =>
        await Process.StandardOutput.ReadLineAsync().WaitAsync(TestStore.Patience) ?? throw new InvalidOperationException($"The child ended by itself: {await _error}");

    public async Task<(int Status, string Error)> ExitAsync()
    {
        await Process.WaitForExitAsync().WaitAsync(TestStore.Patience);
        return (Process.ExitCode, await _error);
    }

    /// <summary>Waits for the end, and gives the output that has not been read.</summary>
    public async Task<(int Status, string Output, string Error)> EndAsync()
    {
        string output = await Process.StandardOutput.ReadToEndAsync().WaitAsync(TestStore.Patience * 10);
        var (status, error) = await ExitAsync();
        return (status, output, error);
    }

    public void Dispose()
    {
        Process.Kill();
        Process.WaitForExit();
        Process.Dispose();
    }
}
