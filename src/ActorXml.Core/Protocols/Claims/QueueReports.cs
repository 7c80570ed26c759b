namespace ActorXml.Core.Protocols;

/// <summary>
/// Gathers what one call on a table changes, and tells the observer at its end. Waits that no longer hold are taken back
/// before new ones are told, or the two together could look like a cycle.
/// </summary>
internal sealed class QueueReports(IClaimObserver observer)
{
    private readonly List<Cohort> _changed = [], _dissolved = [];
    private readonly List<Waiter> _arrived = [];

    public void Arrived(Waiter waiter) => _arrived.Add(waiter);

    public void Left(Waiter waiter)
    {
        if (waiter.IsReported)
            observer.Unblocked(waiter.Batch);
    }

    public void Dissolved(Cohort cohort)
    {
        if (cohort.Reported is not null)
            _dissolved.Add(cohort);
    }

    public void Restate(Cohort cohort)
    {
        if (!cohort.IsMisreported)
            _changed.Add(cohort);
        cohort.IsMisreported = true;
    }

    public void Add(Cohort cohort, Blocker blocker)
    {
        if (cohort.Unreported is null)
            _changed.Add(cohort);
        (cohort.Unreported ??= []).Add(blocker);
    }

    public void Send()
    {
        if (_changed.Count + _arrived.Count + _dissolved.Count == 0)
            return;
        _changed.RemoveAll(cohort => cohort.Members.Count == 0);
        foreach (var cohort in _changed)
        {
            if (cohort.IsMisreported)
                SendWhole(cohort);
        }

        // Only now, so that the graph can see that a follower's new blockers were reached through the dissolved junction before.
        foreach (var cohort in _dissolved)
            observer.Dissolved(cohort.Junction);
        foreach (var waiter in _arrived)
        {
            waiter.IsReported = waiter.Place.List is not null;
            if (waiter.IsReported)
                observer.Blocked(waiter.Batch, waiter.Cohort.Junction);
        }

        _changed.ForEach(SendAdditions);
        _changed.Clear();
        _dissolved.Clear();
        _arrived.Clear();
    }

    private void SendWhole(Cohort cohort)
    {
        var blockers = cohort.ToReport();
        (cohort.Reported, cohort.IsMisreported, cohort.Unreported) = (blockers.Count, false, null);
        observer.StandsFor(cohort.Junction, blockers);
    }

    /// <summary>Blockers that have ended do no harm, so they are cleared out only once they are the most.</summary>
    private void SendAdditions(Cohort cohort)
    {
        if (cohort.Unreported is not { } added)
            return;
        cohort.Unreported = null;
        cohort.Reported += added.Count;
        if (cohort.Reported >= 2 * cohort.Blockers.Count)
            SendWhole(cohort);
        else
            observer.AlsoStandsFor(cohort.Junction, added);
    }
}
