using System.Diagnostics;
using System.Net;
using System.Net.Sockets;

namespace ActorXml.Samples;

/// <summary>A throwaway PostgreSQL server on loopback, in a temporary folder. PostgreSQL refuses to run as root, so root runs it as the user postgres.</summary>
internal sealed class LocalPostgres : IDisposable
{
    private readonly string _programs, _folder = Path.Combine(Path.GetTempPath(), $"actorxml-postgres-{Guid.NewGuid():N}");

    private LocalPostgres(string programs) => _programs = programs;

    public int Port { get; private init; } = FreePort();

    /// <summary>The folder of initdb: on the path, or where Debian puts it.</summary>
    public static string? Find() => (Environment.GetEnvironmentVariable("PATH") ?? "").Split(Path.PathSeparator)
        .Concat(Directory.Exists("/usr/lib/postgresql") ? Directory.GetDirectories("/usr/lib/postgresql").OrderDescending().Select(version => Path.Combine(version, "bin")) : [])
        .FirstOrDefault(folder => File.Exists(Path.Combine(folder, OperatingSystem.IsWindows() ? "initdb.exe" : "initdb")));

    public static int FreePort()
    {
        using var listener = new TcpListener(IPAddress.Loopback, 0);
        listener.Start();
        return ((IPEndPoint)listener.LocalEndpoint).Port;
    }

    public static async Task<LocalPostgres> StartAsync(string programs)
    {
        var server = new LocalPostgres(programs);
        await server.RunAsync("initdb", "--auth=trust", "--username=postgres", "--no-sync", "--encoding=UTF8", "--locale=C");
        await server.ResumeAsync();
        return server;
    }

    public string ConnectionString(string database) => $"Host=127.0.0.1;Port={Port};Username=postgres;Database={database}";

    public Task ResumeAsync() =>
        RunAsync("pg_ctl", "start", "--wait", "--log", Path.Combine(_folder, "log"), "-o", $"-p {Port} -c listen_addresses=127.0.0.1 -c unix_socket_directories= -c max_connections=300");

    /// <summary>Stops it without a checkpoint, so that it has to recover.</summary>
    public Task CrashAsync() => RunAsync("pg_ctl", "stop", "--mode=immediate");

    /// <summary>Copies the server as a standby that is not running, and so never catches up.</summary>
    public async Task<LocalPostgres> CopyAsync(bool onSamePort)
    {
        var copy = new LocalPostgres(_programs) { Port = onSamePort ? Port : FreePort() };
        await copy.RunAsync("pg_basebackup", "--host=127.0.0.1", $"--port={Port}", "--username=postgres", "--checkpoint=fast", "--no-sync", "--write-recovery-conf").ConfigureAwait(false);
        return copy;
    }

    /// <summary>Starts such a standby, and makes it a primary.</summary>
    public async Task PromoteAsync()
    {
        await ResumeAsync().ConfigureAwait(false);
        await RunAsync("pg_ctl", "promote", "--wait").ConfigureAwait(false);
    }

    public void Dispose()
    {
        if (File.Exists(Path.Combine(_folder, "postmaster.pid")))
            CrashAsync().GetAwaiter().GetResult();
        Directory.Delete(_folder, recursive: true);
    }

    private async Task RunAsync(string program, params string[] arguments)
    {
        string[] command = [.. Environment.UserName == "root" ? ["runuser", "-u", "postgres", "--"] : (string[])[], Path.Combine(_programs, program), "-D", _folder, .. arguments];
        using var process = Process.Start(new ProcessStartInfo(command[0], command[1..]) { RedirectStandardOutput = true, RedirectStandardError = true, WorkingDirectory = Path.GetTempPath() })!;
        await process.WaitForExitAsync().ConfigureAwait(false);
        if (process.ExitCode != 0)
            throw new InvalidOperationException($"{program} failed: {await process.StandardError.ReadToEndAsync().ConfigureAwait(false)}");
    }
}
