namespace ActorXml;

/// <summary>A completed cooperative step, and what its closure returned.</summary>
/// <typeparam name="T">The closure's result.</typeparam>
public sealed record StepResult<T>
{
    internal StepResult(StepId step, T value) => (Step, Value) = (step, value);

    /// <summary>The step.</summary>
    public StepId Step { get; }

    /// <summary>The result of the run that completed.</summary>
    public T Value { get; }
}
