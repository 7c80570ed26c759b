// Invariant: a transaction gets leave to commit only when all before it have ended, and it ends only once it is in the log.
// Reason: the committed state is then before every running transaction, so each may read the newest; and the log, being
// written in order, never keeps a transaction without one that it depends on.

using ActorXml.Core.Accesses;
using ActorXml.Core.Transactions;

namespace ActorXml.Core.Protocols;

/// <summary>XCO's dynamic commit order with its abort dependencies or, without a variant, XTO's timestamp order.</summary>
internal sealed class CommitOrderGraph(XcoVariant? variant, IOrderObserver observer) : CommitOrder(observer)
{
    /// <summary>
    /// Among more transactions than this, an XTO commit waits only for the older ones that it has met, and then comes before the
    /// rest. A queue is not in the order of the timestamps, so each commit at its head would deadlock with an older one further back.
    /// </summary>
    private const int MaxInTimestampOrder = 128;

    private readonly Dictionary<long, Member> _members = [];
    private long _clock;

    public override void Join(long transaction, Admission admission)
    {
        _members.Add(transaction, new(transaction, ++_clock));
        Observer.Proceed(transaction);
    }

    public override void Resolve(long transaction, IReadOnlyList<Conflict> conflicts)
    {
        if (!_members.TryGetValue(transaction, out var member))
            return;
        var awaited = new Dictionary<Member, int>();
        Reach before = new(member, other => other.Predecessors), after = new(member, other => other.Successors);
        bool IsBefore(Member other) => other.IsCommitting || (variant is null ? other.Timestamp < member.Timestamp : before.Contains(other));
        bool IsAfter(Member other) => !other.IsCommitting && (variant is null ? member.Timestamp < other.Timestamp : after.Contains(other));

        // Conflicts that leave no choice go first, so that a free choice does not contradict one of them.
        foreach (var conflict in conflicts.OrderBy(conflict => !((MarkMode)conflict.Claim.Mode).IsWrite))
        {
            if (!_members.TryGetValue(conflict.Other, out var other))
                continue;
            var (mine, theirs) = ((MarkMode)conflict.Claim.Mode, (MarkMode)conflict.OtherMode);
            if (mine.IsWrite && IsAfter(other))
            {
                Abort(member, AbortReason.Conflict, other.Id, $"its {mine} comes too late: {{0}}, which is ordered after it, has already made a {theirs} there");
                return;
            }

            bool follows = mine.IsWrite || IsBefore(other) || (!IsAfter(other) && PrefersToSee(theirs));
            Order(follows ? other : member, follows ? member : other, conflict);
            (follows ? before : after).Add(other);
            if (!follows || !theirs.IsWrite)
                continue;

            // A node carries one mark at a time, so a second write of it waits for the first to end.
            bool blocks = mine.Role == theirs.Role && (mine.Role == MarkRole.Whole || (mine.Role == MarkRole.Part && conflict.Claim.Resource.Kind == ResourceKind.Node));
            member.Sees.Add(other);
            awaited[other] = Math.Max(awaited.GetValueOrDefault(other), blocks ? int.MaxValue : conflict.OtherStep);
        }

        var unsettled = awaited.Where(wait => wait.Key.SettledStep < wait.Value).ToDictionary();
        Ask(member, new("its predecessor has a mark there", unsettled, () => Observer.Proceed(transaction, awaited.Count > 0 ? VisibleTo(member) : null)));
    }

    public override void Settle(long transaction, int step, IReadOnlyList<MarkedEdits> edits)
    {
        if (!_members.TryGetValue(transaction, out var member))
            return;
        member.SettledStep = step;
        member.Edits.AddRange(edits.Select(edit => (++_clock, edit)));
        foreach (var waiter in member.Waiters.Where(waiter => waiter.Open!.Awaited[member] <= step).ToList())
        {
            member.Waiters.Remove(waiter);
            waiter.Open!.Awaited.Remove(member);
            Ask(waiter, waiter.Open);
        }

        Observer.Proceed(transaction);
    }

    public override void Confirm(long transaction)
    {
        if (_members.TryGetValue(transaction, out var member))
            Ask(member, new("it has seen uncommitted work", UntilEnded(member.Sees), () => Observer.Proceed(transaction)));
    }

    public override void Commit(long transaction, bool writes)
    {
        if (!_members.TryGetValue(transaction, out var member))
            return;

        void GiveLeave()
        {
            member.IsCommitting = true;
            Observer.Proceed(transaction);
        }

        var awaited = variant is null && _members.Count <= MaxInTimestampOrder ? _members.Values.Where(other => other.Timestamp < member.Timestamp).Union(member.Predecessors) : member.Predecessors;
        Ask(member, new(variant is null ? "commits follow timestamp order" : "commits follow the commit order graph", UntilEnded(awaited), GiveLeave) { AwaitsAllPredecessors = true });
    }

    public override void End(long transaction, bool committed)
    {
        if (_members.TryGetValue(transaction, out var member))
            Remove(member, committed);
    }

    private static Dictionary<Member, int> UntilEnded(IEnumerable<Member> others) => others.ToDictionary(other => other, _ => int.MaxValue);

    private bool PrefersToSee(MarkMode mark) => mark.Cause switch
    {
        AccessKind.Delete => variant is XcoVariant.IgnoreBoth or XcoVariant.TraverseInserted,
        AccessKind.Insert => variant is XcoVariant.TraverseInserted or XcoVariant.TraverseBoth,
        _ => false,
    };

    /// <summary>Every conflict adds its own edge, even between ordered transactions: a path between them may vanish with an abort.</summary>
    private void Order(Member before, Member after, Conflict cause)
    {
        if (!after.Predecessors.Add(before))
            return;
        before.Successors.Add(after);
        Observer.Ordered(before.Id, after.Id, cause);
        if (after.Open is not { AwaitsAllPredecessors: true } commit || !commit.Awaited.TryAdd(before, int.MaxValue))
            return;
        before.Waiters.Add(after);
        Observer.AlsoWaits(after.Id, before.Id);
    }

    /// <summary>In the order in which they were made, which puts every edit after those that it built on.</summary>
    private static List<MarkedEdits> VisibleTo(Member member) =>
        [.. new Reach(member, seen => seen.Sees).All.SelectMany(seen => seen.Edits).OrderBy(edit => edit.Time).Select(edit => edit.Edits)];

    private void Abort(Member member, AbortReason reason, long other, string detail)
    {
        Observer.Abort(member.Id, reason, other, detail);
        Remove(member, committed: false);
    }

    /// <summary>Those who go on do so only once all that abort with it are gone.</summary>
    private void Remove(Member first, bool committed)
    {
        _members.Remove(first.Id);
        List<Member> ended = [first], freed = [];
        for (int i = 0; i < ended.Count; i++)
        {
            var member = ended[i];
            foreach (var awaited in member.Open?.Awaited.Keys ?? Enumerable.Empty<Member>())
                awaited.Waiters.Remove(member);
            freed.AddRange(member.Waiters.Where(waiter => waiter.Open!.Awaited.Remove(member)));
            foreach (var predecessor in member.Predecessors)
                predecessor.Successors.Remove(member);
            foreach (var successor in member.Successors)
            {
                successor.Predecessors.Remove(member);
                if (!successor.Sees.Remove(member) || committed || !_members.Remove(successor.Id))
                    continue;
                Observer.Abort(successor.Id, AbortReason.Cascade, member.Id, "it had seen uncommitted work of {0}, which did not commit");
                ended.Add(successor);
            }
        }

        foreach (var member in freed)
        {
            if (member.Open is { Awaited.Count: 0 } question && _members.ContainsKey(member.Id))
                Ask(member, question);
        }
    }

    private void Ask(Member member, Question question)
    {
        member.Open = question.Awaited.Count > 0 ? question : null;
        foreach (var awaited in question.Awaited.Keys)
            awaited.Waiters.Add(member);
        if (member.Open is null)
            question.Answer();
        else
            Observer.Waits(member.Id, [.. question.Awaited.Keys.Select(other => other.Id)], question.Why);
    }

    /// <param name="Why">For messages.</param>
    /// <param name="Awaited">Earlier transactions, each with the step that it must settle, unless it ends first.</param>
    /// <param name="Answer">Called once none is left.</param>
    private sealed record Question(string Why, Dictionary<Member, int> Awaited, Action Answer)
    {
        public bool AwaitsAllPredecessors { get; init; }
    }

    /// <summary>The members that some edges lead to from one member. They are found when they are first asked for.</summary>
    private sealed class Reach(Member start, Func<Member, HashSet<Member>> edges)
    {
        private HashSet<Member>? _reached;

        public HashSet<Member> All => _reached ??= Spread([], start);

        public bool Contains(Member other) => edges(start).Contains(other) || All.Contains(other);

        /// <summary>For a new edge from the start.</summary>
        public void Add(Member other)
        {
            if (_reached?.Add(other) == true)
                Spread(_reached, other);
        }

        private HashSet<Member> Spread(HashSet<Member> reached, Member from)
        {
            for (var pending = new Stack<Member>([from]); pending.TryPop(out var current);)
            {
                foreach (var next in edges(current).Where(reached.Add))
                    pending.Push(next);
            }

            return reached;
        }
    }

    private sealed class Member(long id, long timestamp)
    {
        public long Id { get; } = id;

        public long Timestamp { get; } = timestamp;

        public HashSet<Member> Predecessors { get; } = [];

        public HashSet<Member> Successors { get; } = [];

        /// <summary>Those whose open question awaits it.</summary>
        public HashSet<Member> Waiters { get; } = [];

        /// <summary>The predecessors whose uncommitted edits it has seen, and with which it aborts.</summary>
        public HashSet<Member> Sees { get; } = [];

        public List<(long Time, MarkedEdits Edits)> Edits { get; } = [];

        public int SettledStep { get; set; }

        public Question? Open { get; set; }

        public bool IsCommitting { get; set; }
    }
}
