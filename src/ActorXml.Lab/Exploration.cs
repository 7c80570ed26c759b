namespace ActorXml.Lab;

/// <summary>The result of running a scenario's steps in every order.</summary>
public sealed record Exploration
{
    internal Exploration(int interleavings, int failing, Timeline? shortestFailure) =>
        (Interleavings, Failing, ShortestFailure) = (interleavings, failing, shortestFailure);

    /// <summary>How many were run.</summary>
    public int Interleavings { get; }

    /// <summary>How many of them were not serializable, or met a fault of the engine.</summary>
    public int Failing { get; }

    /// <summary>Of those, the one with the fewest steps, and then with the fewest changes of transaction.</summary>
    public Timeline? ShortestFailure { get; }
}
