namespace ActorXml.Core.Protocols;

/// <summary>A batch in a queue.</summary>
internal sealed class Waiter(ClaimBatch batch, bool isHolder, long arrival)
{
    public ClaimBatch Batch => batch;

    public Claim Claim { get; } = batch.NextClaim;

    /// <summary>Whether its transaction holds the resource already, and so waits only for the other holders.</summary>
    public bool IsHolder => isHolder;

    public long Arrival => arrival;

    public Cohort Cohort { get; set; } = null!;

    /// <summary>Its place among the cohort's members. It has no list once the wait is over.</summary>
    public LinkedListNode<Waiter> Place { get; set; } = null!;

    /// <summary>Whether the observer has heard that it waits.</summary>
    public bool IsReported { get; set; }
}

/// <summary>Waiters that have the same transactions in their way. The wait graph knows them by one junction.</summary>
internal sealed class Cohort(Waiter first)
{
    public long Junction { get; } = Junctions.Next();

    /// <summary>Stands for the claims of all members.</summary>
    public Claim Claim => (Members.First?.Value ?? first).Claim;

    public bool IsOfHolders { get; } = first.IsHolder;

    public long Arrival { get; } = first.Arrival;

    /// <summary>In the order of their arrival.</summary>
    public LinkedList<Waiter> Members { get; } = [];

    public LinkedListNode<Cohort> Place { get; set; } = null!;

    /// <summary>Whether it is a holder whose own grants conflict with its claim. Another with that claim would wait for it, not with it.</summary>
    public bool IsSolitary { get; init; }

    /// <summary>Whether some member has another claim, or it has another than the cohort that it follows, though nothing here tells them apart.</summary>
    public bool IsMixed { get; set; }

    public Dictionary<long, LockMode> Blockers { get; set; } = [];

    /// <summary>A cohort before which it cannot be granted. It is looked at again when that one is gone, and not until then.</summary>
    public Cohort? Follows { get; set; }

    public List<Cohort> Followers { get; } = [];

    /// <summary>How many blockers the observer has heard of, some of which may have ended. Null before the first report.</summary>
    public int? Reported { get; set; }

    /// <summary>Whether the observer has heard of a blocker that is no longer one and has not ended, or has heard nothing.</summary>
    public bool IsMisreported { get; set; }

    /// <summary>The blockers that it has gained since the last report.</summary>
    public List<Blocker>? Unreported { get; set; }

    public bool IsAheadOf(Cohort other) => IsOfHolders == other.IsOfHolders ? Arrival < other.Arrival : IsOfHolders;

    /// <summary>All that it waits for. A solitary one follows a rival, with whom it shares nothing.</summary>
    public List<Blocker> ToReport()
    {
        List<Blocker> report = [.. Blockers.Select(blocker => new Blocker(blocker.Key, blocker.Value))];
        if (Follows is not null && !IsSolitary)
            report.Add(new(Follows.Junction));
        return report;
    }
}
