using ActorXml.Lab;
using Akka.Actor;
using Xunit;
using Xunit.Abstractions;

namespace ActorXml.TestKit;

/// <summary>
/// A base class for tests of concurrency. Steps are written as in a scenario script, such as <c>t1: set /r/@n 2</c>. What a step
/// does to other transactions goes to <see cref="Akka.TestKit.TestKitBase.TestActor"/>, as one <see cref="Outcome"/> each.
/// </summary>
/// <param name="output">Receives the timeline of each run that finishes.</param>
public abstract class XmlStoreTestKit(ITestOutputHelper? output = null) : Akka.TestKit.Xunit2.TestKit("akka.loglevel = WARNING", output), IAsyncLifetime
{
    private (ScenarioLab Lab, XmlStoreOptions Options)? _open;
    private ScenarioRun? _run;

    private ScenarioRun Run => _run ?? throw new InvalidOperationException($"Call {nameof(OpenAsync)} first.");

    /// <inheritdoc/>
    public virtual Task InitializeAsync() => Task.CompletedTask;

    /// <summary>Closes the store and deletes it.</summary>
    public virtual async Task DisposeAsync()
    {
        if (_open is var (lab, _))
            await lab.DisposeAsync();
        (_open, _run) = (null, null);
    }

    /// <summary>Starts a run on a fresh store with one document.</summary>
    protected Task OpenAsync(string xml, XmlStoreOptions? options = null) => OpenAsync(Scenario.OfDocument(xml), options);

    /// <summary>Starts a run with a script's documents, prefixes and isolation, and takes its steps.</summary>
    protected async Task OpenAsync(Scenario scenario, XmlStoreOptions? options = null)
    {
        while (HasMessages)
            await ReceiveOneAsync();
        _run = await (await LabAsync(options)).StartAsync(scenario);
    }

    /// <summary>Takes a step, whatever becomes of it.</summary>
    protected async Task<Outcome> StepAsync(string step)
    {
        var outcomes = await Run.StepAsync(step);
        foreach (var consequence in outcomes.Skip(1))
            TestActor.Tell(consequence, ActorRefs.NoSender);
        return outcomes[0];
    }

    /// <summary>Asserts that a step runs at once, and gives this result.</summary>
    protected async Task ExpectAsync(string step, string result = "ok") => Check(step, await StepAsync(step), OutcomeKind.Done, result);

    /// <summary>Asserts that a step waits for just these transactions, in the order in which they began.</summary>
    protected async Task ExpectWaitAsync(string step, params string[] transactions) =>
        Check(step, await StepAsync(step), OutcomeKind.Waits, $"waits for {string.Join(", ", transactions)}");

    /// <summary>Asserts that a step aborts its own transaction.</summary>
    protected async Task ExpectAbortAsync(string step, AbortReason reason) =>
        Check(step, await StepAsync(step), OutcomeKind.Aborted, $"aborted: {reason.ToString().ToLowerInvariant()}");

    /// <summary>Asserts the next thing that a step did to another transaction, such as <c>t1 resumes: ok</c> or <c>t2 aborted: cascade</c>.</summary>
    protected async Task ExpectThenAsync(string outcome) => Assert.Equal(outcome, $"{await ExpectMsgAsync<Outcome>(hint: outcome)}");

    /// <summary>Ends the run, and asserts that some serial order of the committed transactions gives their results and the final documents.</summary>
    protected async Task<Timeline> ExpectSerializableAsync() => Passed(await Run.FinishAsync());

    /// <summary>Runs a script, and asserts that every step has its expected outcome and that the whole is serializable.</summary>
    protected async Task<Timeline> ExpectScenarioAsync(Scenario scenario, XmlStoreOptions? options = null) => Passed(await (await LabAsync(options)).RunAsync(scenario));

    /// <summary>The lab with these options. It is kept for as long as the test asks for equal ones.</summary>
    protected async Task<ScenarioLab> LabAsync(XmlStoreOptions? options = null)
    {
        options ??= new();
        if (_open is var (lab, current) && current == options)
            return lab;
        if (_open is var (other, _))
            await other.DisposeAsync();
        _open = null;
        return (_open = (await ScenarioLab.OpenAsync(options), options)).Value.Lab;
    }

    private static void Check(string step, Outcome outcome, OutcomeKind kind, string text) =>
        Assert.True(outcome.Kind == kind && outcome.Text == text, $"'{step}' should give '{text}' but gave '{outcome.Text}'. {string.Join(' ', outcome.Reasons)}");

    private Timeline Passed(Timeline timeline)
    {
        Assert.True(timeline.Failures.Count == 0, $"{string.Join('\n', timeline.Failures)}\n\n{timeline}");
        Output?.WriteLine($"{timeline}");
        return timeline;
    }
}
