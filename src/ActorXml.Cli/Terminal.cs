using System.Runtime.InteropServices;
using System.Text;

namespace ActorXml.Cli;

/// <summary>Whatever read standard output has gone, as <c>head</c> does once it has its lines.</summary>
internal sealed class BrokenPipeException : Exception;

/// <summary>What the tool has of its surroundings. Tests pass their own streams.</summary>
internal sealed record Terminal(Stream Input, Stream Output, TextWriter Error)
{
    public static readonly UTF8Encoding Utf8 = new(encoderShouldEmitUTF8Identifier: false);

    private const short PollError = 0x8, PollHangUp = 0x10;

    public string DefaultStore { get; init; } = ".actorxml";

    /// <summary>The bearer token that a server demands and a client sends.</summary>
    public string? Token { get; init; }

    public bool ErrorIsScreen { get; init; }

    public bool OutputIsScreen { get; init; }

    public static Terminal OfProcess()
    {
        if (OperatingSystem.IsWindows() && !(Console.IsOutputRedirected && Console.IsErrorRedirected))
            Console.OutputEncoding = Utf8;
        var error = TextWriter.Synchronized(new StreamWriter(Console.OpenStandardError(), Utf8) { AutoFlush = true });
        var terminal = new Terminal(Console.OpenStandardInput(), new WatchedStream(Console.OpenStandardOutput(), _ => ThrowIfNobodyReads()), error)
        {
            Token = Environment.GetEnvironmentVariable("ACTORXML_TOKEN") is { Length: > 0 } token ? token : null,
            ErrorIsScreen = !Console.IsErrorRedirected,
            OutputIsScreen = !Console.IsOutputRedirected,
        };
        return Environment.GetEnvironmentVariable("ACTORXML_STORE") is { Length: > 0 } store ? terminal with { DefaultStore = store } : terminal;
    }

    /// <summary>.NET ignores SIGPIPE and drops such writes in silence, so a command would go on to its end with the store locked.</summary>
    private static void ThrowIfNobodyReads()
    {
        var output = new PollRequest { Descriptor = 1 };
        if (!OperatingSystem.IsWindows() && Poll(ref output, 1, 0) > 0 && (output.Happened & (PollError | PollHangUp)) != 0)
            throw new BrokenPipeException();
    }

    [DllImport("libc", EntryPoint = "poll")]
    private static extern int Poll(ref PollRequest requests, nuint count, int milliseconds);

    [StructLayout(LayoutKind.Sequential)]
    private struct PollRequest
    {
        public int Descriptor;
        public short Awaited, Happened;
    }
}
