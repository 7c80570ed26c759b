using System.Collections.Concurrent;

namespace ActorXml.Lab.Replaying;

/// <summary>What the replay has found out. One transaction alone always goes the same way, so other orders and other protocols need not ask again.</summary>
internal sealed class ReplayMemo
{
    private readonly ConcurrentDictionary<object, object?> _answers = new();

    /// <param name="question">Holds all that the answer depends on, and is compared by value.</param>
    /// <param name="answer">Is called if the question is new.</param>
    public async Task<T> AskAsync<T>(object question, Func<Task<T>> answer) =>
        (T)(_answers.TryGetValue(question, out object? known) ? known : _answers[question] = await answer())!;
}
