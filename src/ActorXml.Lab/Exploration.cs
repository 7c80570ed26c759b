namespace ActorXml.Lab;

/// <summary>The result of running a scenario's steps in every order.</summary>
/// <param name="Interleavings">How many were run.</param>
/// <param name="Failing">How many of them were not serializable, or met a fault of the engine.</param>
/// <param name="ShortestFailure">Of those, the one with the fewest steps, and then with the fewest changes of transaction.</param>
public sealed record Exploration(int Interleavings, int Failing, Timeline? ShortestFailure);
