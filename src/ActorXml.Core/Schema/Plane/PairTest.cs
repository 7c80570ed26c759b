// Two nodes of the plane are ancestor, descendant or self exactly if their ranges of preorder ranks overlap. Targets are
// kept in preorder, so one sweep over two lists finds every such pair without looking at the others.

namespace ActorXml.Core.Schema;

/// <summary>The READ-UPDATE and UPDATE-UPDATE tests for two operations on one plane.</summary>
internal ref struct PairTest(CompiledOperation first, CompiledOperation second)
{
    private const string FirstDepends = ", on which the first one's predicate, position or content model depends";
    private const string SecondDepends = ", on which the second one's predicate, position or content model depends";

    private PlaneNode? _differentKey;

    public static ConflictVerdict Compare(CompiledOperation first, CompiledOperation second, bool conservativeDelete = false)
    {
        var (a, b) = (first.Footprint, second.Footprint);
        bool firstWrites = a.Kind != OperationKind.Read, secondWrites = b.Kind != OperationKind.Read;
        if (!firstWrites && !secondWrites)
            return new(ConflictReason.BothRead);
        if ((a.Obstacle ?? b.Obstacle) is { } obstacle)
            return new(ConflictReason.NotAnalysed, note: obstacle);

        var test = new PairTest(first, second);
        ConflictVerdict conflict = default;
        if (test.Meet(a.Targets, b.Targets, null, ref conflict)
            || (firstWrites && test.Meet(a.Targets, b.Conditions, SecondDepends, ref conflict))
            || (secondWrites && test.Meet(a.Conditions, b.Targets, FirstDepends, ref conflict)))
            return conservativeDelete && firstWrites && secondWrites && (Absorbs(a, b) || Absorbs(b, a)) ? new(ConflictReason.ConservativeDelete) : conflict;

        if (test._differentKey is { } field)
            return new(ConflictReason.DifferentKey, field, field);
        if (a.Targets is not [var x, ..] || b.Targets is not [var y, ..] || (x.Pre <= y.End && y.Pre <= x.End))
            return new(ConflictReason.Separate);
        return new(x.Pre < y.Pre ? ConflictReason.Preceding : ConflictReason.Following, x.Node, y.Node);
    }

    /// <summary>In either order, nothing is left of the update: all its targets are inside nodes of which the delete leaves none.</summary>
    private static bool Absorbs(Footprint delete, Footprint update) =>
        delete.DeletesAll && update.Targets.All(changed => delete.Targets.Any(deleted => deleted.Use == Use.Delete && deleted.Pre < changed.Pre && changed.Pre <= deleted.End));

    /// <summary>For overlapping targets of which one is written. The outer one contains the inner one, or is the same node.</summary>
    private static bool Interfere(in Target outer, in Target inner) => outer.Pre < inner.Pre
        ? !outer.IsLoose && outer.Use != Use.Count
        : (outer.Use != Use.Count || inner.Use >= Use.Insert) && (inner.Use != Use.Count || outer.Use >= Use.Insert);

    private bool Meet(ReadOnlySpan<Target> ofFirst, ReadOnlySpan<Target> ofSecond, string? note, ref ConflictVerdict conflict)
    {
        for (int i = 0, j = 0; i < ofFirst.Length && j < ofSecond.Length;)
        {
            bool firstIsOuter = ofFirst[i].Pre <= ofSecond[j].Pre;
            var inners = firstIsOuter ? ofSecond[j..] : ofFirst[i..];
            ref readonly var outer = ref firstIsOuter ? ref ofFirst[i++] : ref ofSecond[j++];
            foreach (ref readonly var inner in inners)
            {
                if (inner.Pre > outer.End)
                    break;
                ref readonly var x = ref firstIsOuter ? ref outer : ref inner;
                ref readonly var y = ref firstIsOuter ? ref inner : ref outer;
                if (!Interfere(outer, inner) || KeysDiffer(x, y))
                    continue;
                conflict = new(x.Pre == y.Pre ? ConflictReason.Self : firstIsOuter ? ConflictReason.Ancestor : ConflictReason.Descendant, x.Node, y.Node, note);
                return true;
            }
        }

        return false;
    }

    /// <summary>Looking for a key reads every candidate's field, but does not notice when a whole candidate with another key goes.</summary>
    private bool KeysDiffer(in Target x, in Target y)
    {
        foreach (var ofFirst in x.Keys)
        {
            foreach (var ofSecond in y.Keys)
            {
                if (Differ(ofFirst, ofSecond))
                    return true;
            }

            if (x.Use == Use.Delete && x.Node == ofFirst.Owner && y.Probe is { } probe && Differ(ofFirst, probe))
                return true;
        }

        foreach (var ofSecond in y.Keys)
        {
            if (y.Use == Use.Delete && y.Node == ofSecond.Owner && x.Probe is { } probe && Differ(probe, ofSecond))
                return true;
        }

        return false;
    }

    /// <summary>A string and a number never differ for sure: "1.0" equals both '1.0' and 1.</summary>
    private bool Differ(Key ofFirst, Key ofSecond)
    {
        bool differ = ofFirst.Field == ofSecond.Field && ofFirst.Owner == ofSecond.Owner && (first.Values[ofFirst.Slot], second.Values[ofSecond.Slot]) switch
        {
            (string x, string y) => x != y,
            (double x, double y) => x != y,
            _ => false,
        };
        if (differ)
            _differentKey = ofFirst.Field;
        return differ;
    }
}
