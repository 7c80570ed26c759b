// Steps that are drawn blindly seldom depend on each other, and then any protocol passes. So each step is tried on the
// checker's documents first and drawn again if it finds nothing, and a transaction is drawn again until it and an earlier
// one give different outcomes in their two orders. Transactions are short, as each lock may hide the lack of another, and
// commits come late, so that transactions overlap. Workloads that the model cannot follow do without these trials.

using ActorXml.Lab.Checking;
using ActorXml.Lab.Scripts;
using static ActorXml.Lab.Searching.WorkloadKind;

namespace ActorXml.Lab.Searching;

/// <summary>Makes the random workload of one seed.</summary>
internal sealed class RandomScript
{
    private const int MaxDrawsOfStep = 4, MaxDrawsOfTransaction = 40;

    /// <summary>The kinds of 25 seeds in a row.</summary>
    private static readonly WorkloadKind[] Kinds =
    [
        Plain, Dtd, Plain, Joins, Groups,
        Plain, Xsd, Plain, Plain, ValidDtd,
        Plain, Dtd, Plain, Authors, Groups,
        Plain, Dtd, Plain, Joins, ValidDtd,
        Plain, Xsd, Plain, Plain, Dtd,
    ];

    private readonly Random _random;
    private readonly IRandomSteps _steps;
    private readonly Scenario _start;
    private readonly ModelStore? _model;

    private RandomScript(int seed)
    {
        var kind = KindOf(seed);
        _random = new(seed);
        _steps = kind switch
        {
            Plain => new RandomSteps(_random),
            Groups => new RandomGroupSteps(_random),
            ValidDtd => new RandomValidSteps(_random),
            Xsd => new RandomXsdSteps(_random),
            Joins => new RandomJoinSteps(_random, hasTwo: true),
            Authors when OneIn(2) => new RandomJoinSteps(_random, hasTwo: false),
            _ => new RandomDtdSteps(_random),
        };
        _start = Scenario.Parse($"{_steps.Header()}\n{(kind == Authors ? "authors: ann bob" : "")}", $"seed {seed}");
        _model = kind is Plain or Groups ? ModelStore.Of(_start) : null;
    }

    public static Scenario Of(int seed) => new RandomScript(seed).Make();

    public static WorkloadKind KindOf(int seed) => Kinds[(uint)seed % Kinds.Length];

    private Scenario Make()
    {
        var transactions = new List<List<ScriptStep>>();
        for (int number = 1, count = _random.Next(2, _model is null ? 5 : OneIn(4) ? 9 : 6); number <= count; number++)
        {
            var rival = number == 1 || _model is null || OneIn(10) ? null : transactions[_random.Next(transactions.Count)];
            var transaction = Transaction($"t{number}");
            for (int draws = 1; draws < MaxDrawsOfTransaction && rival is not null && Commute(rival, transaction); draws++)
                transaction = Transaction($"t{number}");
            transactions.Add(transaction);
        }

        transactions.AddRange(_start.Authors.Select(Work));
        foreach (var transaction in transactions)
            transaction.Add(Parse(transaction[0].Transaction, OneIn(10) ? "rollback" : "commit", transaction));
        var steps = Interleave(transactions).ToList();
        AddEvents(steps);
        int firstLine = _start.Header.Count() + 2;
        return _start with { Steps = [.. steps.Select((step, index) => step with { Line = firstLine + index })] };
    }

    /// <summary>Puts a snapshot, cancellations or a checkpoint among the steps of some workloads.</summary>
    private void AddEvents(List<ScriptStep> steps)
    {
        if (OneIn(5))
        {
            List<ScriptStep> reader = [Parse("s", "snapshot", [])];
            reader.Add(Parse("s", $"get {(OneIn(2) ? "/" : "count(//node() | //@*)")}", reader));
            reader.Add(Parse("s", _model is null ? "query /" : "get count(//*[@k='1'] | //a)", reader));
            reader.Add(Parse("s", "commit", reader));
            int place = -1;
            foreach (var step in reader)
                steps.Insert(place = _random.Next(Math.Max(place + 1, steps.Count / 2), steps.Count + 1), step);
        }

        // Nothing here knows which step will wait. A cancellation of one that does not has no effect.
        for (int cancellations = OneIn(6) ? 3 : 0; cancellations > 0; cancellations--)
        {
            int place = _random.Next(steps.Count);
            if (steps[place].Transaction is ['t', ..] transaction)
                steps.Insert(place + 1, Parse(transaction, "cancel", []));
        }

        if (OneIn(40))
            steps.Insert(_random.Next(steps.Count / 2, steps.Count + 1), Parse("c", "checkpoint", []));
    }

    private List<ScriptStep> Work(string author) =>
        [.. Enumerable.Range(0, _random.Next(3, 7)).Select(count => Parse(author, count > 0 && OneIn(4) ? "undo" : _steps.Operation(writes: !OneIn(5), holdsNode: false), []))];

    private IEnumerable<ScriptStep> Interleave(List<List<ScriptStep>> transactions)
    {
        var pending = transactions.ConvertAll(steps => new Queue<ScriptStep>(steps));
        while (pending.Count > 0)
        {
            var steps = pending[_random.Next(pending.Count)];
            if (steps.Count == 1 && !OneIn(6))
                continue;
            for (int burst = OneIn(2) ? _random.Next(2, 6) : 1; burst > 0; burst = steps.Count > 1 ? burst - 1 : 0)
                yield return steps.Dequeue();
            pending.RemoveAll(rest => rest.Count == 0);
        }
    }

    private List<ScriptStep> Transaction(string name)
    {
        var steps = new List<ScriptStep>();
        bool holdsNode = false;
        void Draw(Func<string> draw)
        {
            steps.Add(Parse(name, draw(), steps));
            for (int draws = OneIn(4) ? MaxDrawsOfStep : 1; draws < MaxDrawsOfStep && FindsNothing(steps); draws++)
                steps[^1] = Parse(name, draw(), steps);
        }

        for (int count = OneIn(2) ? 1 : _random.Next(2, 5); count > 0; count--)
        {
            if (_start.Documents.Count > 1 && OneIn(_model is null ? 10 : 2))
                Draw(OnDocuments);
            if (OneIn(3))
            {
                Draw(() => _steps.Jump(holdsNode));
                while (OneIn(2))
                    Draw(_steps.Stride);
                steps.Add(Parse(name, "keep $n", steps));
                holdsNode = true;
            }

            bool writes = _model is null ? !OneIn(3) : OneIn(2);
            Draw(() => _steps.Operation(writes, holdsNode));
        }

        return steps;
    }

    private string OnDocuments()
    {
        string name = ((string[])["doc", "two", "two", "three"])[_random.Next(4)];
        return _random.Next(5) switch { 0 => "list", 1 => $"drop {name}", 2 => $"import {name} <r><a/><b k=\"{_random.Next(1, 4)}\"/></r>", _ => $"open {name}" };
    }

    private bool FindsNothing(List<ScriptStep> steps) => _model?.Copy().Run(steps).ToList()[^1] is Cursor.None or Cursor.Refused or "0" or "\"\"";

    private bool Commute(List<ScriptStep> one, List<ScriptStep> other)
    {
        ModelStore forward = _model!.Copy(), backward = _model.Copy();
        string[] oneFirst = [.. forward.Run(one)], otherFirst = [.. backward.Run(other)];
        return forward.Run(other).SequenceEqual(otherFirst) && backward.Run(one).SequenceEqual(oneFirst) && $"{forward}" == $"{backward}";
    }

    private ScriptStep Parse(string transaction, string step, List<ScriptStep> before) => StepParser.Parse($"{transaction}: {step}", 0, _start.Namespaces, before, _start.Authors);

    private bool OneIn(int chances) => _random.Next(chances) == 0;
}
