using ActorXml.Core.Documents;
using ActorXml.Core.Editing;
using ActorXml.Core.Protocols;
using ActorXml.Core.Transactions;

namespace ActorXml.Core.Tests.Protocols;

/// <summary>Steps a coordinator's state machine by hand.</summary>
public sealed class TransactionStateTests : ITransactionEffects
{
    private static readonly TransactionAbortedException Deadlock = new(AbortReason.Deadlock, "a test");
    private static readonly Edit[] Edits = [.. Enumerable.Range(0, 4).Select(child => new DeleteEdit(Label.Document.Child(child)))];

    private readonly List<string> _effects = [];
    private readonly TransactionState _state;

    public TransactionStateTests() => _state = new(this);

    void ITransactionEffects.Answer(Answer answer) => _effects.Add(answer?.Voted is null ? "answer" : "voted");

    void ITransactionEffects.AskOrder(OrderQuestion question) => _effects.Add($"ask {question.GetType().Name}");

    void ITransactionEffects.Log(CommitStage stage, IReadOnlyList<DocumentChange> changes, long? decision) =>
        _effects.Add($"log {stage}{decision} [{string.Join(' ', changes.SelectMany(change => change.Edits.Select(edit => $"{change.Name}{Array.IndexOf(Edits, edit)}")))}]");

    void ITransactionEffects.Fail(ActorXmlException why) => _effects.Add("fail");

    [Fact]
    public void An_operation_that_ran_again_takes_back_the_edits_of_its_first_try()
    {
        _state.Granted("a", null, new(0, [Edits[0]]));
        _state.Granted("a", null, new(1, [Edits[1]]));
        _state.Granted("a", null, new(1, [Edits[2]]));
        _state.Granted("b", null, new(0, [Edits[1]]));
        _state.Commit([Change("a", 2, Edits[3])], null);
        Assert.Equal("log Whole [a0 a2 a3]", _effects[^1]);
    }

    [Fact]
    public void Marks_that_were_met_are_resolved_before_the_caller_goes_on()
    {
        _state.Granted("a", [default]);
        Assert.True(_state.IsInOrder);
        _state.Proceed(null);
        Assert.Equal(["ask Resolve", "answer"], _effects);
    }

    [Fact]
    public void A_commit_that_awaits_leave_can_be_aborted_and_then_ignores_the_leave()
    {
        _state.Commit([Change("a", 0, Edits[0])], new OrderQuestion.Commit(Writes: true));
        _state.Abort(Deadlock);
        _state.Proceed(null);
        Assert.Equal(["ask Commit", "fail"], _effects);
    }

    [Theory]
    [InlineData(7L, "log Decided7 [a0]")]
    [InlineData(null, "log Retracted [a0]")]
    public void A_voter_ignores_aborts_and_waits_for_the_decision(long? decision, string logged)
    {
        _state.Vote([Change("a", 0, Edits[0])]);
        _state.Abort(Deadlock);
        _state.VoteCounted(null);
        _state.Abort(Deadlock);
        _state.Decide(decision);
        Assert.Equal(["log Vote [a0]", "voted", logged, "answer"], _effects);
    }

    [Fact]
    public void In_any_order_of_events_it_ends_at_most_once_and_does_nothing_afterwards()
    {
        Action<TransactionState>[] events =
        [
            state => state.Granted("a", null), state => state.Ask(new OrderQuestion.Confirm()), state => state.Proceed(null), state => state.Commit([], null),
            state => state.Commit([], new OrderQuestion.Commit(true)), state => state.Vote([]), state => state.VoteCounted(null), state => state.VoteCounted(Deadlock),
            state => state.Decide(1), state => state.Decide(1, []), state => state.Abort(Deadlock),
        ];
        for (int order = 0; order < Math.Pow(events.Length, 4); order++)
        {
            _effects.Clear();
            var state = new TransactionState(this);
            for (int left = order, step = 0; step < 4; left /= events.Length, step++)
            {
                var (phase, before) = (state.Phase, _effects.Count);
                events[left % events.Length](state);
                Assert.True(phase != TransactionPhase.Ended || _effects.Count == before, $"order {order}");
            }

            int ends = _effects.Count(effect => effect == "fail" || (effect.StartsWith("log", StringComparison.Ordinal) && !effect.Contains("Vote", StringComparison.Ordinal)));
            Assert.Equal(state.Phase == TransactionPhase.Ended ? 1 : 0, ends);
        }
    }

    private static FinalChange Change(string name, int position, Edit last) => new(name, Drops: false, null, new(position, [last]), [], null);
}
