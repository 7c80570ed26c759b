// Steps that are drawn blindly seldom depend on each other, and then any protocol passes. So each step is tried on the
// checker's documents first and drawn again if it finds nothing, and a transaction is drawn again until it and an earlier
// one give different outcomes in their two orders. Transactions are short, as each lock may hide the lack of another, and
// commits come late, so that transactions overlap.

using ActorXml.Lab.Checking;
using ActorXml.Lab.Scripts;

namespace ActorXml.Lab.Searching;

/// <summary>Makes the random workload of one seed.</summary>
internal sealed class RandomScript
{
    private const int MaxDrawsOfStep = 4, MaxDrawsOfTransaction = 40, GroupsEvery = 5;

    private readonly Random _random;
    private readonly IRandomSteps _steps;
    private readonly Scenario _start;
    private readonly ModelStore _model;

    private RandomScript(int seed)
    {
        _random = new(seed);
        _steps = seed % GroupsEvery == GroupsEvery - 1 ? new RandomGroupSteps(_random) : new RandomSteps(_random);
        _start = Scenario.Parse(_steps.Header(), $"seed {seed}");
        _model = ModelStore.Of(_start);
    }

    public static Scenario Of(int seed) => new RandomScript(seed).Make();

    private Scenario Make()
    {
        var transactions = new List<List<ScriptStep>>();
        for (int number = 1, count = _random.Next(2, OneIn(4) ? 9 : 6); number <= count; number++)
        {
            var rival = number == 1 || OneIn(10) ? null : transactions[_random.Next(transactions.Count)];
            var transaction = Transaction($"t{number}");
            for (int draws = 1; draws < MaxDrawsOfTransaction && rival is not null && Commute(rival, transaction); draws++)
                transaction = Transaction($"t{number}");
            transactions.Add(transaction);
        }

        foreach (var transaction in transactions)
            transaction.Add(Parse(transaction[0].Transaction, OneIn(10) ? "rollback" : "commit", transaction));
        int firstLine = _start.Header.Count() + 2;
        return _start with { Steps = [.. Interleave(transactions).Select((step, index) => step with { Line = firstLine + index })] };
    }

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
            for (int draws = OneIn(4) ? MaxDrawsOfStep : 1; draws < MaxDrawsOfStep && _model.Copy().Run(steps).ToList()[^1] is Cursor.None or "refused" or "0" or "\"\""; draws++)
                steps[^1] = Parse(name, draw(), steps);
        }

        for (int count = OneIn(2) ? 1 : _random.Next(2, 5); count > 0; count--)
        {
            if (_start.Documents.Count > 1 && OneIn(2))
                Draw(OnDocuments);
            if (OneIn(3))
            {
                Draw(() => _steps.Jump(holdsNode));
                while (OneIn(2))
                    Draw(_steps.Stride);
                steps.Add(Parse(name, "keep $n", steps));
                holdsNode = true;
            }

            bool writes = OneIn(2);
            Draw(() => _steps.Operation(writes, holdsNode));
        }

        return steps;
    }

    private string OnDocuments()
    {
        string name = ((string[])["doc", "two", "two", "three"])[_random.Next(4)];
        return _random.Next(5) switch { 0 => "list", 1 => $"drop {name}", 2 => $"import {name} <r><a/><b k=\"{_random.Next(1, 4)}\"/></r>", _ => $"open {name}" };
    }

    private bool Commute(List<ScriptStep> one, List<ScriptStep> other)
    {
        ModelStore forward = _model.Copy(), backward = _model.Copy();
        string[] oneFirst = [.. forward.Run(one)], otherFirst = [.. backward.Run(other)];
        return forward.Run(other).SequenceEqual(otherFirst) && backward.Run(one).SequenceEqual(oneFirst) && $"{forward}" == $"{backward}";
    }

    private ScriptStep Parse(string transaction, string step, List<ScriptStep> before) => StepParser.Parse($"{transaction}: {step}", 0, _start.Namespaces, before);

    private bool OneIn(int chances) => _random.Next(chances) == 0;
}
