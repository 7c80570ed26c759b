using System.Text;
using ActorXml.Core.Accesses;
using ActorXml.Core.Documents;
using ActorXml.Core.Protocols;
using static ActorXml.Core.Tests.Protocols.WatchedTable;

namespace ActorXml.Core.Tests.Protocols;

public sealed class LongQueueTests
{
    private const int Clients = 2000;

    private static readonly LockMode Read = KeyModes.AxisTable[0], Update = KeyModes.AxisTable[1], Shared = KeyModes.AxisTable[2], Write = KeyModes.AxisTable[3];

    /// <summary>What each client claims, one call after the other.</summary>
    private static readonly Dictionary<string, Func<int, Claim[]>> Crowds = new()
    {
        ["writers"] = _ => [On(0, Write)],
        ["readers and writers by turns"] = client => [On(0, client % 2 == 0 ? Read : Write)],
        ["readers, then writers"] = client => [On(0, client < Clients / 2 ? Read : Write)],
        ["readers, then appenders"] = client => [On(0, client < Clients / 2 ? Read : Shared)],
        ["readers who go on to write"] = _ => [On(0, Read), On(0, Write)],
        ["readers who go on to update"] = _ => [On(0, Read), On(0, Update)],
        ["searches, then inserts of different values"] = client => [client < Clients / 2 ? On(0, Read, TextRange.All) : On(0, Shared, Value(client))],
        ["searches and inserts by turns"] = client => [client % 2 == 0 ? On(0, Read, TextRange.All) : On(0, Shared, Value(client))],
        ["searches that go on to insert"] = client => [On(0, Read, TextRange.All), On(0, Shared, Value(client))],
        ["marks"] = _ => [On(0, MarkMode.Of(MarkRole.ReadPart)), On(0, MarkMode.Of(MarkRole.Part, AccessKind.SetValue))],
    };

    public static TheoryData<string> Names => [.. Crowds.Keys];

    [Theory]
    [MemberData(nameof(Names))]
    public void A_crowd_behind_one_holder_gets_through_for_a_few_reports_each(string crowd)
    {
        var table = new WatchedTable { SeniorityOf = client => client * 7919 % 5 };
        var claims = Enumerable.Range(0, Clients + 1).Select(client => new Queue<Claim>(Crowds[crowd](client))).ToList();
        table.Claim(0, On(0, claims[0].Peek().Mode.Orders ? MarkMode.Of(MarkRole.Whole) : Write));
        claims[0].Clear();
        for (int client = 1; client <= Clients; client++)
            table.Claim(client, claims[client].Dequeue());

        int ended = 0;
        for (; table.Granted.TryDequeue(out var batch) || table.Victims.Count > 0;)
        {
            long client = batch?.Transaction ?? table.Victims[0];
            if (!table.Victims.Remove(client) && claims[(int)client].TryDequeue(out var next))
            {
                table.Claim(client, next);
                continue;
            }

            table.Release(client);
            ended++;
        }

        Assert.Equal((Clients + 1, 0), (ended, table.Entries));
        Assert.InRange(table.Reported + table.Graph.Steps, 0, 40 * Clients);
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void Those_behind_many_readers_hang_up_in_any_order_for_a_few_reports_each(bool someRead)
    {
        var table = new WatchedTable();
        long[] waiters = [.. Enumerable.Range(Clients, Clients).Select(client => (long)client)];
        for (int client = 0; client < 2 * Clients; client++)
            table.Claim(client, On(0, client < Clients || (someRead && client % 2 == 1) ? Read : Write));
        new Random(1).Shuffle(waiters);
        Array.ForEach(waiters, table.Release);
        table.Granted.Clear();

        table.Claim(2 * Clients, On(0, Read));

        Assert.Single(table.Granted);
        Assert.InRange(table.Reported + table.Graph.Steps, 0, 40 * Clients);
    }

    [Fact]
    public void A_deadlock_with_the_tail_of_a_long_queue_costs_none_of_those_in_between()
    {
        var table = new WatchedTable { SeniorityOf = client => client is 0 or Clients ? Clients - client + 1 : 0 };
        table.Claim(Clients, On(1, Write));
        for (int client = 0; client <= Clients; client++)
            table.Claim(client, On(0, Write));
        table.Claim(0, On(1, Write));
        Assert.Equal([Clients], table.Victims);
    }

    [Theory]
    [InlineData(0, 2, false)]
    [InlineData(2, 5, false)]
    [InlineData(1, 3, true)]
    public void In_any_schedule_just_those_wait_who_must_and_just_the_true_deadlocks_are_found(int few, int crowd, bool converts)
    {
        var tree = TreeModes.Of(Protocol.TaDom3Plus);
        LockMode[] modes = converts ? [.. tree.Node, .. tree.Subtree[1..]] : [Read, Read, Shared, Shared, Update, Write];
        for (int seed = 0; seed < Rounds.Of(60); seed++)
        {
            var (random, table, model) = (new Random(seed), new WatchedTable(few, crowd) { SeniorityOf = client => client % 3 }, new Model());
            var (live, resources, values) = (new List<long>(), random.Next(1, 4), random.Next(1, 5));
            for (int step = 0; step < 200; step++)
            {
                string where = $"seed {seed}, step {step}";
                long client = live.Count < 14 && random.Next(3) == 0 || live.Count == 0 ? step : live[random.Next(live.Count)];
                client = table.Victims.Count > 0 && random.Next(2) == 0 ? table.Victims[0] : client;
                bool waits = model.Waiting.Exists(wait => wait.Client == client);
                if (table.Victims.Remove(client) || (client != step && random.Next(waits ? 6 : 3) == 0))
                {
                    live.Remove(client);
                    model.Remove(client);
                    Check(table, model, where, () => table.Release(client));
                }
                else if (!waits)
                {
                    var claim = On(random.Next(resources), modes[random.Next(modes.Length)], converts || random.Next(4) == 0 ? null : Value(random.Next(values)));
                    live.AddRange(client == step ? [client] : []);
                    model.Ask(client, claim);
                    Check(table, model, where, () => table.Claim(client, claim));
                }
            }

            live.ForEach(table.Release);
            Assert.Equal(0, table.Entries);
        }
    }

    private static WrittenValue Value(int number) => new(Encoding.UTF8.GetBytes($"v{number}"), comesOrGoes: true);

    private static void Check(WatchedTable table, Model model, string where, Action call)
    {
        int known = table.Victims.Count;
        call();
        while (table.Granted.TryDequeue(out var batch))
        {
            Assert.False(model.BlockersOf(batch.Transaction).Any(), where);
            model.Grant(batch.Transaction);
        }

        Assert.True(model.Waiting.TrueForAll(wait => model.BlockersOf(wait.Client).Any()), where);
        Assert.True(table.Victims.Skip(known).All(model.IsDeadlocked), where);
        Assert.True(table.Victims.Count > 0 || !model.Waiting.Exists(wait => model.IsDeadlocked(wait.Client)), where);
    }

    /// <summary>The rules of the queue, as plainly as they can be written.</summary>
    private sealed class Model
    {
        private readonly List<(long Client, Claim Claim)> _held = [];

        public List<(long Client, Claim Claim)> Waiting { get; } = [];

        public void Ask(long client, Claim claim) => Waiting.Add((client, claim));

        public void Grant(long client)
        {
            var wait = Waiting.Find(wait => wait.Client == client);
            Waiting.Remove(wait);
            _held.RemoveAll(held => wait.Claim.Mode.Replaces && held.Client == client && held.Claim.Resource.Equals(wait.Claim.Resource));
            _held.Add(wait);
        }

        public void Remove(long client)
        {
            _held.RemoveAll(held => held.Client == client);
            Waiting.RemoveAll(wait => wait.Client == client);
        }

        public IEnumerable<long> BlockersOf(long client)
        {
            if (Waiting.FindIndex(wait => wait.Client == client) is not (>= 0 and var place))
                return [];
            var claim = Waiting[place].Claim;
            var holders = _held.FindAll(held => held.Claim.Resource.Equals(claim.Resource));
            bool Holds(long other) => holders.Exists(held => held.Client == other);
            var ahead = Waiting.Where((wait, index) => !Holds(client) && wait.Claim.Resource.Equals(claim.Resource) && (index < place || Holds(wait.Client)));
            return holders.Where(held => held.Client != client && claim.ConflictsWith(held.Claim))
                .Concat(ahead.Where(wait => claim.ConflictsWith(wait.Claim) || wait.Claim.ConflictsWith(claim))).Select(other => other.Client);
        }

        public bool IsDeadlocked(long client)
        {
            var reached = new HashSet<long>();
            for (var pending = new Stack<long>([client]); pending.TryPop(out long current);)
            {
                foreach (long blocker in BlockersOf(current).Where(reached.Add))
                    pending.Push(blocker);
            }

            return reached.Contains(client);
        }
    }
}
