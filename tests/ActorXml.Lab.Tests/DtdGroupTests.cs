using System.Xml;
using System.Xml.Linq;

namespace ActorXml.Lab.Tests;

public sealed class DtdGroupTests
{
    private const string Leaves = "<!ELEMENT A ANY><!ELEMENT B ANY><!ELEMENT C ANY><!ELEMENT D ANY>";

    private static readonly int Rounds = int.TryParse(Environment.GetEnvironmentVariable("ACTORXML_ROUNDS"), out int rounds) ? rounds : 40;
    private static readonly string[] Models = ["(A*, B*, C*)", "(A*, (B | D)+, C?)", "(A?, (B, D?)*, C+)"];

    private static readonly string[] Lists =
    [
        "<A>a</A><B>b</B><C>c</C>", "<A>a</A><B>b</B><B>bb</B><C>c</C>", "<B>b</B><C>c</C>", " <A>a</A><B>b</B><C>c</C> ", " <A>a</A> <B>b</B> <B>bb</B> <C>c</C> ", "<A>a</A><!--1--><B>b</B><!--2--><B>bb</B><C>c</C>",
    ];

    public static TheoryData<Protocol> Grouping => [Protocol.Node2PL, Protocol.NO2PL, Protocol.OO2PL];

    [Theory]
    [MemberData(nameof(Grouping))]
    public async Task Work_in_different_groups_never_waits(Protocol protocol)
    {
        string[][] work = [["first A", "del"], ["last A", "del"], ["last A", "insA <A/>"], ["prepend . <A/>"], ["first B", "insB <B/>"], ["last B", "insA <B/>"], ["first B", "del"],
            ["first B", "next", "set . 1"], ["select B"], ["first C", "insB <C/>"], ["append . <C/>"], ["first C", "replace . <C/>"]];
        await using var lab = await ScenarioLab.OpenAsync(new() { Protocol = protocol });
        foreach (var (one, other) in work.SelectMany(one => work.Where(other => GroupOf(one) != GroupOf(other)).Select(other => (one, other))))
        {
            var timeline = await lab.RunAsync(Script(Models[0], "<A/><A/><B/><B/><C/><C/>", [.. Steps("t1", one), .. Steps("t2", other), "t2: commit", "t1: commit"]));
            Assert.True(timeline.Failures.Count == 0 && timeline.SerialOrder!.Count == 2 && timeline.Outcomes.All(outcome => outcome.Kind == OutcomeKind.Done), $"{timeline}");
        }

        static char GroupOf(string[] steps) => steps[0].First(char.IsUpper);
        static IEnumerable<string> Steps(string transaction, string[] steps) => steps.Prepend("sd").Select(step => $"{transaction}: {step}");
    }

    [Fact]
    public async Task An_open_insert_keeps_its_place_while_the_next_group_is_rebuilt()
    {
        await using var lab = await ScenarioLab.OpenAsync(new() { Protocol = Protocol.OO2PL });
        foreach (var (held, busy) in ((string, string)[])[("last A;insA <A>held</A>", "first B;insB <B/>"), ("first B;insB <B>held</B>", "last A;insA <A/>")])
        {
            string[] rounds = [busy, busy, $"{busy.Split(';')[0]};del", $"{busy.Split(';')[0]};del", $"{busy.Split(';')[0]};del", busy, busy];
            var steps = rounds.SelectMany((round, n) => $"sd;{held}".Split(';').Select(step => $"held: {step}").Concat($"sd;{round};commit".Split(';').Select(step => $"t{n}: {step}")));
            var timeline = await lab.RunAsync(Script(Models[0], "<A/><A/><B/><B/>", [.. steps, "held: commit"]));
            Assert.True(timeline.Failures.Count == 0 && timeline.SerialOrder!.Count == rounds.Length + 1, $"{timeline}");
        }
    }

    [Theory]
    [MemberData(nameof(Grouping))]
    [InlineData(Protocol.TaDom3Plus)]
    [InlineData(Protocol.Xto)]
    [InlineData(Protocol.Xco)]
    [InlineData(Protocol.Optimistic)]
    public async Task Random_schedules_are_serializable_and_leave_a_valid_document(Protocol protocol)
    {
        await using var lab = await ScenarioLab.OpenAsync(new() { Protocol = protocol });
        for (int seed = 0; seed < Rounds; seed++)
        {
            var random = new Random(seed);
            var pending = Enumerable.Range(1, 4).Select(n => new Queue<string>(Transaction(random, $"t{n}"))).ToList();
            var steps = new List<string>();
            for (; pending.Count > 0; pending.RemoveAll(queue => queue.Count == 0))
                steps.Add(pending[random.Next(Math.Min(pending.Count, 3))].Dequeue());
            var timeline = await lab.RunAsync(Script(Models[Math.Max(0, random.Next(-1, 3))], Lists[random.Next(Lists.Length)], steps));
            Assert.True(timeline is { Failures: [], CommitOrderMiss: null }, $"Seed {seed}\n{timeline}\n{timeline.CommitOrderMiss}");

            using var export = new MemoryStream();
            await lab.Store.ExportAsync("doc", export);
            using var reader = XmlReader.Create(new MemoryStream(export.ToArray()), new() { DtdProcessing = DtdProcessing.Parse, ValidationType = ValidationType.DTD });
            Assert.True(Record.Exception(() => XDocument.Load(reader)) is null, $"Seed {seed} leaves an invalid document.\n{timeline}");
        }
    }

    private static Scenario Script(string model, string children, IEnumerable<string> steps) =>
        Scenario.Parse(string.Join('\n', [$"document: <!DOCTYPE r [<!ELEMENT r {model}>{Leaves}]><r>{children}</r>", "validate: doc", .. steps]));

    /// <summary>Mostly work in one group, so that transactions get far enough side by side to show a missed conflict.</summary>
    private static IEnumerable<string> Transaction(Random random, string name)
    {
        string own = Pick("A", "B", "C");
        var steps = new List<string>();
        for (int visits = random.Next(1, 4); visits > 0; visits--)
        {
            string group = random.Next(8) == 0 ? Pick("A", "B", "C", "D") : own, element = $"<{group}>{name}-{visits}</{group}>";
            steps.AddRange(["sd", $"{Pick("first", "last")} {own}"]);
            steps.AddRange(Pick(
                $"insA {element}", $"insB {element}", $"insA {element}", $"insB {element}", "del", "del", "text", "text", $"replace . {element}", $"rename . {group}",
                "next;name;text", "previous;name;text", $"next;insB {element}", $"previous;insA {element}", "next;del", "insA <!--c-->", $"insA {element};next;del",
                $"parent;append . {element}", $"parent;prepend . {element}", $"parent;select {group}", "parent;nthP 2", "move . ..").Split(';'));
        }

        return steps.Append(random.Next(10) == 0 ? "rollback" : "commit").Select(step => $"{name}: {step}");

        string Pick(params string[] choices) => choices[random.Next(choices.Length)];
    }
}
