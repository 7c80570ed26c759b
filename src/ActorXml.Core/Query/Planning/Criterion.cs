using ActorXml.Core.Accesses;

namespace ActorXml.Core.Query;

/// <summary>Something that holds for every subject which passes a condition, in a form that the value index can answer.</summary>
/// <param name="Source">The condition.</param>
internal abstract record Criterion(Condition Source)
{
    /// <summary>Whether the converse holds too: a subject that meets it passes the condition.</summary>
    public bool IsWhole { get; init; }

    public abstract IEnumerable<KeyTest> Tests { get; }

    /// <summary>The same with each test changed, or null if one cannot be.</summary>
    public abstract Criterion? Map(Func<KeyTest, KeyTest?> change);
}

internal enum KeyRelation
{
    Equal,
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
    StartsWith,
    Exists,
}

/// <summary>That some key of the subject stands in a relation to some value of a probe.</summary>
/// <param name="Source">The condition.</param>
/// <param name="Key">The key.</param>
/// <param name="Relation">The relation.</param>
/// <param name="Probe">Null for <see cref="KeyRelation.Exists"/>.</param>
internal sealed record KeyTest(Condition Source, Key Key, KeyRelation Relation, Expr? Probe) : Criterion(Source)
{
    /// <summary>Whether each side must be one item, as with <c>eq</c>.</summary>
    public bool TakesSingles { get; init; }

    /// <summary>Whether the probe's focus is the subject's, so that it may start at the subject's root. Otherwise it is the search's own.</summary>
    public bool ProbesAtSubject { get; init; }

    /// <summary>From the start of the search to the key. Set once the test belongs to a search.</summary>
    public PathPattern Pattern { get; init; } = null!;

    /// <summary>The test follows from the condition only while these have their values, as in <c>[not($sku) or sku = $sku]</c>.</summary>
    public Premise[] Premises { get; init; } = [];

    public Needs Needs => Premises.Aggregate(Probe is null ? default : ProbesAtSubject ? Probe.Needs.Without(Need.Root) : Probe.Needs, (all, premise) => all | premise.Test.Needs);

    public override IEnumerable<KeyTest> Tests => [this];

    public override Criterion? Map(Func<KeyTest, KeyTest?> change) => change(this);
}

/// <summary>An expression that has one value for all the subjects and needs no focus, and what that value must be.</summary>
internal sealed record Premise(Expr Test, bool Value);

/// <summary>That all the criteria of some alternative hold.</summary>
internal sealed record AnyOf(Condition Source, Criterion[][] Alternatives) : Criterion(Source)
{
    public override IEnumerable<KeyTest> Tests => Alternatives.SelectMany(all => all).SelectMany(criterion => criterion.Tests);

    public override Criterion? Map(Func<KeyTest, KeyTest?> change)
    {
        var mapped = Array.ConvertAll(Alternatives, all => all.Select(criterion => criterion.Map(change)).OfType<Criterion>().ToArray());
        bool isWhole = IsWhole && mapped.Zip(Alternatives).All(pair => pair.First.Length == pair.Second.Length && pair.First.All(criterion => criterion.IsWhole));
        return Array.Exists(mapped, all => all.Length == 0) ? null : this with { Alternatives = mapped, IsWhole = isWhole };
    }
}
