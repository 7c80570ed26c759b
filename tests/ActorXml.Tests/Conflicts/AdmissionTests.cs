using ActorXml.Core.Protocols;
using ActorXml.Core.Transactions;

namespace ActorXml.Tests.Conflicts;

public sealed class AdmissionTests
{
    private static readonly ConflictDetector Bank = Dtds.Detector(Dtds.Bank);

    [Fact]
    public void In_any_schedule_all_finish_rivals_run_in_order_and_nobody_commits_during_a_turn()
    {
        for (int seed = 0; seed < 300; seed++)
        {
            var (random, observer) = (new Random(seed), new Observer());
            var queue = new AdmissionQueue(observer);
            var live = new List<Client>();
            for (int begun = 0; begun < 20 || live.Count > 0;)
            {
                var ready = live.FindAll(client => !observer.Waiting.ContainsKey(client.Id));
                Assert.True(ready.Count > 0 || live.Count == 0, $"seed {seed}: all wait");
                if (begun < 20 && (live.Count == 0 || random.Next(2) == 0))
                {
                    live.Add(new(begun++, random.Next(4) == 0, [.. Enumerable.Range(0, random.Next(3)).Select(_ => random.Next(5))]));
                    queue.Join(live[^1].Id, new(live[^1].HasTurn, live[^1].Accounts.Length == 0 ? null : Declare(live[^1].Accounts)));
                }
                else if (random.Next(8) > 0 && ready[random.Next(ready.Count)] is { AskedToCommit: false } working)
                {
                    working.AskedToCommit = true;
                    queue.Commit(working.Id, writes: true);
                }
                else
                {
                    var ending = ready.Find(client => client.AskedToCommit) ?? live[random.Next(live.Count)];
                    live.Remove(ending);
                    observer.Waiting.Remove(ending.Id);
                    queue.End(ending.Id, ending.AskedToCommit);
                }

                Check(live, observer.Waiting, $"seed {seed}");
            }
        }
    }

    private static void Check(List<Client> live, Dictionary<long, IReadOnlyCollection<long>> waiting, string seed)
    {
        var started = live.FindAll(client => client.AskedToCommit || !waiting.ContainsKey(client.Id));
        Assert.True(started.TrueForAll(client => !live.Exists(earlier => earlier.Id < client.Id && earlier.Accounts.Intersect(client.Accounts).Any())), seed);
        Assert.True(waiting.Values.All(blockers => live.Exists(client => blockers.Contains(client.Id))), seed);
        if (started.Find(client => client.HasTurn) is { } holder)
            Assert.True(!waiting.ContainsKey(holder.Id) && started.TrueForAll(other => other == holder || (!other.HasTurn && (!other.AskedToCommit || waiting.ContainsKey(other.Id)))), seed);
    }

    private static Declaration Declare(int[] accounts) =>
        new([.. accounts.Select(id => ("bank", Bank.Compile(OperationKind.Replace, $"//account[@id={id}]/@balance")))], XmlLimits.Default);

    private sealed class Client(long id, bool hasTurn, int[] accounts)
    {
        public long Id => id;

        public bool HasTurn => hasTurn;

        public int[] Accounts => accounts;

        public bool AskedToCommit { get; set; }
    }

    private sealed class Observer : IOrderObserver
    {
        public Dictionary<long, IReadOnlyCollection<long>> Waiting { get; } = [];

        public void Proceed(long transaction, IReadOnlyList<MarkedEdits> visible = null) => Waiting.Remove(transaction);

        public void Waits(long transaction, IReadOnlyCollection<long> others, string why) => Waiting[transaction] = others;

        public void AlsoWaits(long transaction, long other) => Assert.Fail("Admission reports each wait whole.");

        public void Abort(long transaction, AbortReason reason, long other, string detail) => Assert.Fail("Admission aborts nobody.");

        public void Ordered(long before, long after, Conflict cause) => Assert.Fail("Admission meets no marks.");
    }
}
