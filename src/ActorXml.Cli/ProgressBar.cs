using Spectre.Console;

namespace ActorXml.Cli;

internal static class ProgressBar
{
    /// <summary>Work that ends sooner shows nothing.</summary>
    private static readonly TimeSpan Delay = TimeSpan.FromSeconds(1);

    private static readonly TimeSpan Refresh = TimeSpan.FromMilliseconds(100);

    /// <summary>Runs work that reports the bytes it has handled, with a bar on standard error if that is a screen.</summary>
    public static Task RunAsync(Terminal terminal, string title, long? totalBytes, Func<Action<int>, Task> work) =>
        RunAsync(terminal, done => $"{title} {Sizes.Text(done)}", totalBytes, work);

    /// <summary>The same for work in any unit, with a title that follows how much is done.</summary>
    public static async Task RunAsync(Terminal terminal, Func<long, string> title, long? total, Func<Action<int>, Task> work)
    {
        long done = 0;
        var running = Task.Run(() => work(amount => Interlocked.Add(ref done, amount)));
        if (terminal.ErrorIsScreen && !await EndsWithinAsync(running, Delay))
        {
            var console = AnsiConsole.Create(new() { Out = new Screen(terminal.Error), Interactive = InteractionSupport.Yes });
            await console.Progress().AutoClear(true).Columns(new TaskDescriptionColumn(), new ProgressBarColumn(), new ElapsedTimeColumn()).StartAsync(async display =>
            {
                var bar = display.AddTask(title(0), maxValue: Math.Max(1, total ?? long.MaxValue)).IsIndeterminate(total is null);
                do
                    (bar.Value, bar.Description) = (Volatile.Read(ref done), title(Volatile.Read(ref done)));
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
