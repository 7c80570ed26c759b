using ActorXml.Core.Documents;
using ActorXml.Core.Protocols;

namespace ActorXml.Core.Tests.Protocols;

public sealed class ClaimTableTests : IClaimObserver
{
    private static readonly LockMode[] Modes = LockMode.Table(("R", "R"), ("W", ""));

    private readonly List<string> _heard = [];
    private readonly Dictionary<long, long> _waits = [];
    private readonly Dictionary<long, long[]> _junctions = [];
    private readonly ClaimTable _table;

    public ClaimTableTests() => _table = new(this);

    void IClaimObserver.StandsFor(long junction, List<Blocker> blockers) => _junctions[junction] = [.. blockers.Select(blocker => blocker.Transaction)];

    void IClaimObserver.AlsoStandsFor(long junction, List<Blocker> blockers) => _junctions[junction] = [.. _junctions[junction], .. blockers.Select(blocker => blocker.Transaction)];

    void IClaimObserver.Dissolved(long junction) => _junctions.Remove(junction);

    void IClaimObserver.Blocked(ClaimBatch batch, long junction) => _heard.Add($"{batch.Transaction} waits for {string.Join(',', _junctions[_waits[batch.Transaction] = junction])}");

    void IClaimObserver.Unblocked(ClaimBatch batch) => _waits.Remove(batch.Transaction);

    void IClaimObserver.Granted(ClaimBatch batch) => _heard.Add($"{batch.Transaction} granted");

    [Theory]
    [InlineData("1:Ra 2:Ra 3:Wb", "1 granted; 2 granted; 3 granted")]
    [InlineData("1:Ra 2:Wa 3:Ra 1 2", "1 granted; 2 waits for 1; 3 waits for 2; 2 granted; 3 granted")]
    [InlineData("1:Ra 2:Wa 3:Ra 2", "1 granted; 2 waits for 1; 3 waits for 2; 3 granted")]
    [InlineData("1:Ra 2:Wa 1:Wa 1", "1 granted; 2 waits for 1; 1 granted; 2 granted")]
    [InlineData("1:Ra 2:Ra 1:Wa 2", "1 granted; 2 granted; 1 waits for 2; 1 granted")]
    [InlineData("1:Wa 2:Wb 3:Ra,Rb 1 2", "1 granted; 2 granted; 3 waits for 1; 3 waits for 2; 3 granted")]
    [InlineData("1:Wa 2:Ra,Wa 3:Ra,Wa 1 2", "1 granted; 2 waits for 1; 3 waits for 1; 2 granted; 3 granted")]
    public void Claims_and_releases_give(string script, string heard)
    {
        Array.ForEach(script.Split(' '), step => Take(_table, step));
        Assert.Equal(heard, string.Join("; ", _heard));
    }

    [Fact]
    public void Holders_and_queues_move_to_another_table()
    {
        var heir = new ClaimTable(this);
        Take(_table, "1:Wa");
        Take(_table, "2:Ra");
        _table.Surrender().ForEach(heir.Adopt);
        Take(heir, "1");
        Assert.Equal((0, "2 granted"), (_table.Count, _heard[^1]));
    }

    [Fact]
    public void In_any_schedule_writers_are_alone_each_wait_names_the_holders_in_its_way_and_nothing_is_left()
    {
        for (int seed = 0; seed < 200; seed++)
        {
            var random = new Random(seed);
            var asked = new List<(long Transaction, string Claim)>();
            for (int step = 0; step < 60; step++)
            {
                long transaction = random.Next(1, 6);
                string claim = $"{"RW"[random.Next(2)]}{"ab"[random.Next(2)]}";
                bool ends = _waits.ContainsKey(transaction) || random.Next(4) == 0;
                _ = ends ? asked.RemoveAll(held => held.Transaction == transaction) : 0;
                asked.AddRange(ends ? [] : [(transaction, claim)]);
                Take(_table, ends ? $"{transaction}" : $"{transaction}:{claim}");

                bool Waits(int index) => _waits.ContainsKey(asked[index].Transaction) && index == asked.FindLastIndex(other => other.Transaction == asked[index].Transaction);
                foreach (var (one, other) in from one in asked.Index() from other in asked.Index() where !Waits(other.Index) select (one, other.Item))
                {
                    if (one.Item.Transaction != other.Transaction && one.Item.Claim[1] == other.Claim[1] && (one.Item.Claim + other.Claim).Contains('W'))
                        Assert.True(Waits(one.Index) && _junctions[_waits[one.Item.Transaction]].Contains(other.Transaction), $"seed {seed}, step {step}");
                }
            }

            for (int transaction = 1; transaction < 6; transaction++)
                _table.Release(transaction);
            Assert.Equal((0, 0, 0), (_table.Count, _waits.Count, _junctions.Count));
        }
    }

    /// <summary>"2:Ra,Wb" has transaction 2 read a and write b in one batch, and "2" releases it.</summary>
    private static void Take(ClaimTable table, string step)
    {
        long transaction = step[0] - '0';
        List<Claim> claims = [.. step.Split(':', ',').Skip(1).Select(claim => new Claim(new(ResourceKind.Node, Label.Document.Child(claim[1] - 'a')), Modes[claim[0] == 'R' ? 0 : 1]))];
        if (claims.Count == 0)
            table.Release(transaction);
        else
            table.Claim(new(transaction, 1, claims) { End = claims.Count });
    }
}
