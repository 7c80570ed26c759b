using System.Globalization;

namespace ActorXml.TestChild;

/// <summary>What tests need a process of its own for: to be killed, to have its heap measured, or to write the stored fixture.</summary>
internal static class Program
{
    private static Task Main(string[] arguments) => arguments switch
    {
        ["work", var store, var checkpointBytes] => CrashWorkload.RunAsync(store, Number(checkpointBytes)),
        ["edit", var store, var edits] => RepeatedEdits.RunAsync(store, Number(edits), new()),
        ["edit", var store, var edits, "scaled-down"] => RepeatedEdits.RunAsync(store, Number(edits), new() { CheckpointBytes = 50_000, HistoryVersions = 200 }),
        ["cooperate", var store] => EndlessSteps.RunAsync(store),
        ["fixture", var folder] => FormatFixture.WriteAsync(folder),
        _ => throw new ArgumentException("Usage: work STORE CHECKPOINT_BYTES | edit STORE EDITS [scaled-down] | cooperate STORE | fixture FOLDER"),
    };

    private static int Number(string text) => int.Parse(text, CultureInfo.InvariantCulture);
}
