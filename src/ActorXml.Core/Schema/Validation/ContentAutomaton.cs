namespace ActorXml.Core.Schema;

/// <summary>
/// The smallest deterministic automaton of a content model. Being smallest, it forgets all that it can, so that in most
/// models a child or two tell its state.
/// </summary>
internal sealed class ContentAutomaton
{
    public const int Start = 0, Refused = -1;

    /// <summary>A deterministic model never has more states than names, so only ambiguous ones can reach this.</summary>
    private const int MaxExtraStates = 4096;

    private readonly Dictionary<string, int> _symbols;
    private readonly int[][] _next;
    private readonly bool[] _accepts;

    private ContentAutomaton(Dictionary<string, int> symbols, int[][] next, bool[] accepts) => (_symbols, _next, _accepts) = (symbols, next, accepts);

    public int StateCount => _next.Length;

    /// <summary>Null if the model is so ambiguous that the automaton would be huge.</summary>
    public static ContentAutomaton? Of(Particle model)
    {
        var positions = new ModelPositions(model);
        var symbols = positions.Names.Distinct().Index().ToDictionary(name => name.Item, name => name.Index);

        // A state is the set of positions that may come next.
        List<int[]> states = [], next = [];
        var known = new Dictionary<int[], int>(SameNumbers.Instance);
        Intern(positions.First);
        for (int state = 0; state < states.Count; state++)
        {
            if (states.Count > positions.Names.Count + MaxExtraStates)
                return null;
            int[] row = [.. Enumerable.Repeat(Refused, symbols.Count)];
            foreach (var alike in states[state].Where(position => position != ModelPositions.End).GroupBy(position => positions.Names[position]))
                row[symbols[alike.Key]] = Intern(alike.SelectMany(positions.After));
            next.Add(row);
        }

        return Smallest(symbols, next, states.ConvertAll(state => state.Contains(ModelPositions.End)));

        int Intern(IEnumerable<int> members)
        {
            int[] state = [.. members.Distinct().Order()];
            if (known.TryAdd(state, states.Count))
                states.Add(state);
            return known[state];
        }
    }

    /// <summary>Negative for a name that the model does not have.</summary>
    public int SymbolOf(string name) => _symbols.GetValueOrDefault(name, -1);

    public int Next(int state, int symbol) => state == Refused || symbol < 0 ? Refused : _next[state][symbol];

    public bool Accepts(int state) => _accepts[state];

    public IEnumerable<string> Expected(int state) => _symbols.Where(symbol => _next[state][symbol.Value] != Refused).Select(symbol => symbol.Key);

    /// <summary>Moore's method: states stay together for as long as nothing tells them apart.</summary>
    private static ContentAutomaton Smallest(Dictionary<string, int> symbols, List<int[]> next, List<bool> accepts)
    {
        int[] classOf = [.. accepts.Select(accepting => accepting ? 1 : 0)];
        for (int count = 0; ;)
        {
            var classes = new Dictionary<int[], int>(SameNumbers.Instance);
            classOf = [.. next.Select((row, state) => (int[])[classOf[state], .. Merged(row)]).Select(key => classes.TryAdd(key, classes.Count) ? classes.Count - 1 : classes[key])];
            if (classes.Count == count)
                break;
            count = classes.Count;
        }

        int[] kept = [.. Enumerable.Range(0, next.Count).DistinctBy(state => classOf[state])];
        return new(symbols, Array.ConvertAll(kept, state => Merged(next[state])), Array.ConvertAll(kept, state => accepts[state]));

        int[] Merged(int[] row) => Array.ConvertAll(row, target => target == Refused ? Refused : classOf[target]);
    }

    private sealed class SameNumbers : IEqualityComparer<int[]>
    {
        public static SameNumbers Instance { get; } = new();

        public bool Equals(int[]? left, int[]? right) => left.AsSpan().SequenceEqual(right);

        public int GetHashCode(int[] numbers) => numbers.Aggregate(0, (hash, number) => hash * 31 + number);
    }
}
