using Spectre.Console;

namespace ActorXml.Cli;

internal static class ProgressBar
{
    /// <summary>Work that ends sooner shows nothing.</summary>
    private static readonly TimeSpan Delay = TimeSpan.FromSeconds(1);

    private static readonly TimeSpan Refresh = TimeSpan.FromMilliseconds(100);

    /// <summary>Runs work that reports the bytes it has handled, with a bar on standard error if that is a screen.</summary>
    public static async Task RunAsync(Terminal terminal, string title, long? totalBytes, Func<Action<int>, Task> work)
    {
        long done = 0;
        var running = Task.Run(() => work(bytes => Interlocked.Add(ref done, bytes)));
        if (terminal.ErrorIsScreen && !await EndsWithinAsync(running, Delay))
        {
            var console = AnsiConsole.Create(new() { Out = new Screen(terminal.Error), Interactive = InteractionSupport.Yes });
            await console.Progress().AutoClear(true).Columns(new TaskDescriptionColumn(), new ProgressBarColumn(), new ElapsedTimeColumn()).StartAsync(async display =>
            {
                var bar = display.AddTask(title, maxValue: Math.Max(1, totalBytes ?? long.MaxValue)).IsIndeterminate(totalBytes is null);
                do
                    (bar.Value, bar.Description) = (Volatile.Read(ref done), $"{title} {Sizes.Text(Volatile.Read(ref done))}");
                while (!await EndsWithinAsync(running, Refresh));
            });
        }

        await running;
    }

    private static async Task<bool> EndsWithinAsync(Task work, TimeSpan time) => await Task.WhenAny(work, Task.Delay(time)) == work;

    private sealed class Screen(TextWriter writer) : IAnsiConsoleOutput
    {
        public TextWriter Writer => writer;

        public bool IsTerminal => true;

        public int Width => Console.WindowWidth is > 0 and var width ? width : 80;

        public int Height => Console.WindowHeight is > 0 and var height ? height : 24;

        public void SetEncoding(System.Text.Encoding encoding)
        {
            // The writer is always UTF-8.
        }
    }
}
