using System.Diagnostics;

namespace ActorXml.Benchmarks;

internal static class RuntimeSettings
{
    /// <summary>The collector's settings are read at the start. So if one of these is not set so, this runs the same command again with it.</summary>
    /// <returns>Whether it did, which leaves nothing to do here.</returns>
    public static async Task<bool> RunAgainWithAsync(params (string Name, string Value)[] variables)
    {
        var missing = Array.FindAll(variables, variable => Environment.GetEnvironmentVariable(variable.Name) != variable.Value);
        if (missing.Length == 0)
            return false;
        var start = new ProcessStartInfo(Environment.ProcessPath!, Environment.GetCommandLineArgs()[1..]);
        foreach (var (name, value) in missing)
            start.Environment[name] = value;
        using var child = Process.Start(start)!;
        await child.WaitForExitAsync();
        Environment.ExitCode = child.ExitCode;
        return true;
    }
}
