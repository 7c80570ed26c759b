// Invariant: a transaction gets leave to commit only when all before it have ended, and it ends only once it is in the log.
// Reason: the committed state is then before every running transaction, so each may read the newest; and the log, being
// written in order, never keeps a transaction without one that it depends on.

using ActorXml.Core.Accesses;
using ActorXml.Core.Transactions;

namespace ActorXml.Core.Protocols;

/// <summary>XCO's dynamic commit order with its abort dependencies or, without a variant, XTO's timestamp order.</summary>
internal sealed class CommitOrderGraph(XcoVariant? variant, IOrderObserver observer) : CommitOrder(observer)
{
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
        var awaited = new List<(Member Other, int Step)>();

        // Conflicts that leave no choice go first, so that a free choice does not contradict one of them.
        foreach (var conflict in conflicts.OrderBy(conflict => !((MarkMode)conflict.Claim.Mode).IsWrite))
        {
            if (!_members.TryGetValue(conflict.Other, out var other))
                continue;
            var (mine, theirs) = ((MarkMode)conflict.Claim.Mode, (MarkMode)conflict.OtherMode);
            if (mine.IsWrite && Precedes(member, other))
            {
                Abort(member, AbortReason.Conflict, other.Id, $"its {mine} comes too late: {{0}}, which is ordered after it, has already made a {theirs} there");
                return;
            }

            bool follows = mine.IsWrite || Precedes(other, member) || (!Precedes(member, other) && PrefersToSee(theirs));
            Order(follows ? other : member, follows ? member : other, conflict);
            if (!follows || !theirs.IsWrite)
                continue;

            // A node carries one mark at a time, so a second write of it waits for the first to end.
            bool blocks = mine.Role == theirs.Role && (mine.Role == MarkRole.Whole || (mine.Role == MarkRole.Part && conflict.Claim.Resource.Kind == ResourceKind.Node));
            member.Sees.Add(other);
            awaited.Add((other, blocks ? int.MaxValue : conflict.OtherStep));
        }

        Ask(member, new(
            "its predecessor has a mark there",
            () => awaited.Where(wait => !wait.Other.HasEnded && wait.Other.SettledStep < wait.Step).Select(wait => wait.Other),
            () => Observer.Proceed(transaction, awaited.Count > 0 ? VisibleTo(member) : null)));
    }

    public override void Settle(long transaction, int step, IReadOnlyList<MarkedEdits> edits)
    {
        if (!_members.TryGetValue(transaction, out var member))
            return;
        member.SettledStep = step;
        member.Edits.AddRange(edits.Select(edit => (++_clock, edit)));
        Review();
        Observer.Proceed(transaction);
    }

    public override void Confirm(long transaction)
    {
        if (_members.TryGetValue(transaction, out var member))
            Ask(member, new("it has seen uncommitted work", () => member.Sees, () => Observer.Proceed(transaction)));
    }

    public override void Commit(long transaction, bool writes)
    {
        if (!_members.TryGetValue(transaction, out var member))
            return;
        Ask(member, new(
            variant is null ? "commits follow timestamp order" : "commits follow the commit order graph",
            () => variant is null ? _members.Values.Where(other => other.Timestamp < member.Timestamp) : member.Predecessors,
            () =>
            {
                member.IsCommitting = true;
                Observer.Proceed(transaction);
            }));
    }

    public override void End(long transaction, bool committed)
    {
        if (_members.TryGetValue(transaction, out var member))
            Remove(member, committed);
        Review();
    }

    private bool PrefersToSee(MarkMode mark) => mark.Cause switch
    {
        AccessKind.Delete => variant is XcoVariant.IgnoreBoth or XcoVariant.TraverseInserted,
        AccessKind.Insert => variant is XcoVariant.TraverseInserted or XcoVariant.TraverseBoth,
        _ => false,
    };

    private bool Precedes(Member first, Member second)
    {
        if (variant is null)
            return first.Timestamp < second.Timestamp;
        return first.IsCommitting || Closure(second, member => member.Predecessors).Contains(first);
    }

    /// <summary>Every conflict adds its own edge, even between ordered transactions: a path between them may vanish with an abort.</summary>
    private void Order(Member before, Member after, Conflict cause)
    {
        if (after.Predecessors.Add(before))
            Observer.Ordered(before.Id, after.Id, cause);
    }

    /// <summary>In the order in which they were made, which puts every edit after those that it built on.</summary>
    private static List<MarkedEdits> VisibleTo(Member member) =>
        [.. Closure(member, seen => seen.Sees).SelectMany(seen => seen.Edits).OrderBy(edit => edit.Time).Select(edit => edit.Edits)];

    private static HashSet<Member> Closure(Member start, Func<Member, HashSet<Member>> edges)
    {
        var reached = new HashSet<Member>();
        for (var pending = new Stack<Member>([start]); pending.TryPop(out var current);)
        {
            foreach (var next in edges(current).Where(reached.Add))
                pending.Push(next);
        }

        return reached;
    }

    private void Abort(Member member, AbortReason reason, long other, string detail)
    {
        Observer.Abort(member.Id, reason, other, detail);
        Remove(member, committed: false);
        Review();
    }

    private void Remove(Member first, bool committed)
    {
        _members.Remove(first.Id);
        for (var ended = new Queue<Member>([first]); ended.TryDequeue(out var member);)
        {
            member.HasEnded = true;
            foreach (var other in _members.Values.ToArray())
            {
                other.Predecessors.Remove(member);
                if (!other.Sees.Remove(member) || committed)
                    continue;
                Observer.Abort(other.Id, AbortReason.Cascade, member.Id, "it had seen uncommitted work of {0}, which did not commit");
                _members.Remove(other.Id);
                ended.Enqueue(other);
            }
        }
    }

    private void Ask(Member member, Question question)
    {
        member.Open = question;
        Answer(member);
    }

    private void Review()
    {
        foreach (var member in _members.Values)
            Answer(member);
    }

    private void Answer(Member member)
    {
        if (member.Open is not { } question)
            return;
        var blockers = question.Blockers().Select(other => other.Id).ToHashSet();
        if (blockers.Count == 0)
        {
            member.Open = null;
            question.Answer();
        }
        else if (question.Reported is null || question.Reported.Any(other => !blockers.Contains(other) && _members.ContainsKey(other)) || !blockers.IsSubsetOf(question.Reported))
        {
            Observer.Waits(member.Id, question.Reported = blockers, question.Why);
        }
    }

    private sealed record Question(string Why, Func<IEnumerable<Member>> Blockers, Action Answer)
    {
        public HashSet<long>? Reported { get; set; }
    }

    private sealed class Member(long id, long timestamp)
    {
        public long Id { get; } = id;

        public long Timestamp { get; } = timestamp;

        public HashSet<Member> Predecessors { get; } = [];

        /// <summary>The predecessors whose uncommitted edits it has seen, and with which it aborts.</summary>
        public HashSet<Member> Sees { get; } = [];

        public List<(long Time, MarkedEdits Edits)> Edits { get; } = [];

        public int SettledStep { get; set; }

        public Question? Open { get; set; }

        public bool IsCommitting { get; set; }

        public bool HasEnded { get; set; }
    }
}
