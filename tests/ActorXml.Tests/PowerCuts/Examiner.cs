// A store that has crashed must open as of one commit, and that must be no older than the last one that it promised. Since
// the model of that commit is then compared in full, a half transaction or one that was rolled back cannot hide. Since the
// next commit must get the next number, no number that anyone has seen is given out again.

using System.Collections.Immutable;

namespace ActorXml.Tests.PowerCuts;

internal sealed class PowerCutException(string message, Exception? cause = null) : Exception(message, cause);

/// <summary>Crashes a run at a point, and opens the real store on what is left.</summary>
internal sealed class Examiner(int seed)
{
    // Many cuts of a run leave the same bytes, and opening a store is what takes the time.
    private readonly Dictionary<string, long> _commitsByFingerprint = [];
    private readonly Random _random = new(seed);

    public int Crashes { get; private set; }

    public int Recoveries { get; private set; }

    /// <summary>Cuts the power. Gives the recovery, which can be cut in turn, or null if the same files have been recovered before.</summary>
    public async Task<Run?> CutAsync(Run run, int point, Loss loss)
    {
        string crash = $"a cut that loses {loss} at {run.Describe(point)}";
        var image = new Disk(run.Until(point)).Cut(loss, _random.Next());
        string fingerprint = image.Fingerprint();
        Run? recovery = null;
        if (!_commitsByFingerprint.TryGetValue(fingerprint, out long commit))
        {
            (commit, recovery) = await RecoverAsync(crash, image, run.States);
            _commitsByFingerprint[fingerprint] = commit;
        }

        ExpectPromiseKept(crash, commit, run.PromisedAt(point));
        return recovery is null ? null : recovery with { Before = [.. image.AsEvents(), new Promised(run.PromisedAt(point))] };
    }

    /// <summary>Kills the process, and gives the recovery. That reads all that was written, and what was not synced is still at risk.</summary>
    public async Task<Run> KillAsync(Run run, int point)
    {
        string crash = $"a kill at {run.Describe(point)}";
        var (commit, recovery) = await RecoverAsync(crash, new Disk(run.Until(point)).Cut(Loss.Nothing, seed: 0), run.States);
        ExpectPromiseKept(crash, commit, run.PromisedAt(point));
        return recovery with { Before = run.Until(point) };
    }

    private static async Task<(long Commit, ImmutableList<StoreModel> States)> OpenAndGoOnAsync(Recorder recorder, ImmutableList<StoreModel> states)
    {
        await using var store = await XmlStore.OpenAsync(recorder.Folder, Workload.Options);
        long commit = store.Engine.Published.Durable.State.Number;
        recorder.Add(new Promised(commit));
        var client = new Client(store, recorder, states.RemoveAll(state => state.Commit > commit));
        await client.Model.ExpectInAsync(store);

        await Workload.GoOnAsync(client);
        return (commit, client.States);
    }

    private void ExpectPromiseKept(string crash, long commit, long promised)
    {
        Crashes++;
        if (commit < promised)
            throw new PowerCutException($"Seed {seed}: commit {promised} is lost after {crash}. The store opened as of commit {commit}.");
    }

    private async Task<(long Commit, Run Recovery)> RecoverAsync(string crash, FolderImage image, ImmutableList<StoreModel> states)
    {
        Recoveries++;
        using var recorder = new Recorder(image);
        try
        {
            var (commit, later) = await OpenAndGoOnAsync(recorder, states).WaitAsync(TestStore.Patience);
            return (commit, new([], recorder.Finish(), later) { Origin = $"the recovery from ({crash}), " });
        }
        catch (Exception failure)
        {
            throw new PowerCutException($"Seed {seed}: the store is wrong after {crash}. {failure.Message}", failure);
        }
    }
}
