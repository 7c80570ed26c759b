using System.Runtime.InteropServices;

namespace ActorXml.Core.Query;

/// <summary>
/// The items of a join's inner side by their keys. How two values compare depends on both their types, so there are two
/// tables, each built when first needed: a hash table for equality within one type, and a sorted one for numbers.
/// </summary>
internal sealed class JoinIndex(Sequence items, List<(Item Key, int Position)>? keys, bool isXPath1, bool untypedIsText)
{
    /// <summary>A short key, with its places in the list and in a table.</summary>
    public const int BytesPerKey = 160;

    private const int Text = (1 << (int)ItemType.Untyped) | (1 << (int)ItemType.String) | (1 << (int)ItemType.AnyUri);
    private const int Inexact = (1 << (int)ItemType.Double) | (1 << (int)ItemType.Untyped);
    private const int Numeric = (1 << (int)ItemType.Integer) | (1 << (int)ItemType.Decimal) | (1 << (int)ItemType.Double);
    private const int Dates = (1 << (int)ItemType.Date) | (1 << (int)ItemType.DateTime);

    private readonly int _keyTypes = keys?.Aggregate(0, (types, entry) => types | BitOf(entry.Key)) ?? 0;
    private readonly List<int> _hits = [];

    // The last entry with each key, and for each entry the one before it with the same key, both counted from 1.
    private (Dictionary<Item, int> Last, int[] Previous)? _byValue;
    private (double[] Numbers, int[] Positions)? _sorted;
    private bool _keysAreNotNumbers;

    public Sequence Items => items;

    public bool HasKeys => keys is not null;

    /// <summary>The items, in their order, that have a key which may compare true with one of the values. Null if no table can tell.</summary>
    public Sequence? Find(Operator comparison, in Sequence probe, out bool areExact) => TryFind(comparison, probe, int.MaxValue, out areExact) ? Hits() : null;

    /// <summary>Whether a key equals one of the values. Null if no table can tell.</summary>
    public bool? HasEqual(in Sequence probe) => TryFind(Operator.Equal, probe, 1, out bool areExact) && (areExact || _hits.Count == 0) ? _hits.Count > 0 : null;

    private bool TryFind(Operator comparison, in Sequence probe, int wanted, out bool areExact)
    {
        areExact = false;
        if (probe.IsRange && probe.Count > keys!.Count)
            return false;
        var values = probe.Count == 1 ? probe.First.Atomized() : Sequence.Of(probe.Items().Select(item => item.Atomized()));
        int types = 0;
        foreach (var value in values)
            types |= BitOf(value);

        _hits.Clear();
        int all = types | _keyTypes;
        if (comparison == Operator.Equal && (Only(all, Text) || (!isXPath1 && Only(all, Dates) && int.IsPow2(all))))
        {
            var (last, previous) = _byValue ??= Hash();
            foreach (var value in values.Count == 1 ? values : Sequence.Of(values.Items().Distinct(AtomicOrder.Equality)))
            {
                for (int entry = last.GetValueOrDefault(value); entry > 0 && _hits.Count < wanted; entry = previous[entry - 1])
                    _hits.Add(keys![entry - 1].Position);
            }

            return areExact = true;
        }

        // Two decimals that differ may be the same double. Then the table only narrows, and takes in the bounds.
        bool isExact = isXPath1 || Only(types, Inexact) || Only(_keyTypes, Inexact);
        bool found = ComparesAsNumbers(comparison, types) && TryFindNumbers(comparison, values, isExact);
        areExact = found && isExact;
        return found;
    }

    private static int BitOf(Item item) => 1 << (int)item.Type;

    private static bool Only(int types, int allowed) => (types & ~allowed) == 0;

    private bool ComparesAsNumbers(Operator comparison, int probeTypes)
    {
        int convertible = Numeric | (isXPath1 ? Text : untypedIsText ? 0 : Inexact);
        return Only(probeTypes | _keyTypes, convertible) && (Only(probeTypes, Numeric) || Only(_keyTypes, Numeric) || (isXPath1 && comparison != Operator.Equal));
    }

    private bool TryFindNumbers(Operator comparison, in Sequence values, bool isExact)
    {
        if (_keysAreNotNumbers || (_sorted ??= Sort()) is not var (numbers, positions))
            return false;
        foreach (var value in values)
        {
            if (ToNumber(value) is not { } number)
                return false;
            if (double.IsNaN(number))
                continue;
            int from = comparison is Operator.Less or Operator.LessOrEqual ? 0 : CountBelow(numbers, number, orEqual: comparison == Operator.Greater && isExact);
            int to = comparison is Operator.Greater or Operator.GreaterOrEqual ? numbers.Length : CountBelow(numbers, number, orEqual: comparison != Operator.Less || !isExact);
            if (_hits.Count > numbers.Length)
                return false;
            _hits.AddRange(positions.AsSpan(from, to - from));
        }

        return true;
    }

    private (Dictionary<Item, int> Last, int[] Previous) Hash()
    {
        var last = new Dictionary<Item, int>(keys!.Count, AtomicOrder.Equality);
        int[] previous = new int[keys.Count];
        for (int i = 0; i < previous.Length; i++)
        {
            ref int entry = ref CollectionsMarshal.GetValueRefOrAddDefault(last, keys[i].Key, out _);
            (previous[i], entry) = (entry, i + 1);
        }

        return (last, previous);
    }

    private (double[] Numbers, int[] Positions)? Sort()
    {
        var entries = keys!.ConvertAll(entry => (Number: ToNumber(entry.Key), entry.Position));
        _keysAreNotNumbers = entries.Exists(entry => entry.Number is null);
        if (_keysAreNotNumbers)
            return null;
        entries.RemoveAll(entry => entry.Number is double.NaN);
        double[] numbers = [.. entries.Select(entry => entry.Number!.Value)];
        int[] positions = [.. entries.Select(entry => entry.Position)];
        Array.Sort(numbers, positions);
        return (numbers, positions);
    }

    private double? ToNumber(Item item) =>
        isXPath1 ? XPathValues.ToNumber(item) : item.IsNumeric ? item.AsDouble : Numbers.TryParseDouble(item.StringValue, out double parsed) ? parsed : null;

    private static int CountBelow(double[] numbers, double bound, bool orEqual)
    {
        int low = 0, high = numbers.Length;
        while (low < high)
        {
            int middle = (low + high) >>> 1;
            (low, high) = numbers[middle] < bound || (orEqual && numbers[middle] == bound) ? (middle + 1, high) : (low, middle);
        }

        return low;
    }

    private Sequence Hits()
    {
        _hits.Sort();
        var found = default(SequenceBuilder);
        for (int i = 0; i < _hits.Count; i++)
        {
            if (i == 0 || _hits[i] != _hits[i - 1])
                found.Add(items[_hits[i]]);
        }

        return found.ToSequence(items.Order);
    }
}
