using System.Diagnostics;

namespace ActorXml.Lab.Contest;

/// <summary>Keeps one transaction running at all times. A client of the same number draws the same transactions in every run.</summary>
internal sealed class Client(int number, Library library, ContestRules rules, Tally tally, Ledger ledger)
{
    public Random Random { get; } = new(number);

    public Library Library => library;

    public int PickTopic() => Pick(library.Topics);

    public int PickBook() => (PickTopic() * Library.BooksPerTopic) + Pick(Library.BooksPerTopic);

    /// <summary>Once the time is up nobody pauses, so that the transactions still running end soon.</summary>
    public async Task ThinkAsync()
    {
        if (tally.IsOver)
            return;
        long start = Stopwatch.GetTimestamp();
        await Task.Delay(rules.ThinkMilliseconds);
        tally.Thought(Stopwatch.GetElapsedTime(start));
    }

    public void Aborted(AbortReason reason) => tally.Aborted(reason);

    public async Task RunAsync(XmlStore store, CancellationToken cancellationToken)
    {
        do
        {
            int type = Mix.Draw(Random);
            var task = Mix.Types[type].Create(this);
            long start = Stopwatch.GetTimestamp();
            try
            {
                await store.RunAsync(task.RunAsync, new() { Name = $"{Mix.Types[type].Name} of client {number}", MaxAttempts = int.MaxValue }, cancellationToken);
            }
            catch (Exception failure) when (!cancellationToken.IsCancellationRequested)
            {
                ledger.Report($"{Mix.Types[type].Name} failed with {failure.GetType().Name}: {failure.Message}");
                return;
            }

            tally.Committed(type, Stopwatch.GetElapsedTime(start));
            ledger.Enter(task.Counted);
            if (task.Inconsistency is { } inconsistency)
                ledger.Report(inconsistency);
        }
        while (!tally.IsOver);
    }

    private int Pick(int count) => (int)(count * Math.Pow(Random.NextDouble(), rules.Skew));
}
