namespace ActorXml.Core.Documents;

/// <summary>The values of one name that an access concerns. A search reads a range, and an edit writes a point. Null stands for all.</summary>
internal abstract class ValueSet
{
    /// <summary>Exact where one of the two is written. Two ranges may be taken to meet although they do not.</summary>
    public static bool Meet(ValueSet? one, ValueSet? other) => (one, other) switch
    {
        (SearchedValues search, WrittenValue written) => search.IsChangedBy(written),
        (WrittenValue written, SearchedValues search) => search.IsChangedBy(written),
        (WrittenValue { IsOnlyReparented: true }, _) or (_, WrittenValue { IsOnlyReparented: true }) => false,
        (SearchedValues search, _) => Meet(search.Range, other),
        (_, SearchedValues search) => Meet(one, search.Range),
        (ValueRange range, WrittenValue written) => range.IsChangedBy(written),
        (WrittenValue written, ValueRange range) => range.IsChangedBy(written),
        (WrittenValue left, WrittenValue right) => left.Utf8.AsSpan().SequenceEqual(right.Utf8),
        (ValueRange left, ValueRange right) => left.MayOverlap(right),
        _ => true,
    };
}

/// <summary>A value that a node gains or loses.</summary>
/// <param name="utf8">The value.</param>
/// <param name="comesOrGoes">Whether the node itself comes, goes or is renamed, rather than just changing its value.</param>
internal sealed class WrittenValue(byte[] utf8, bool comesOrGoes) : ValueSet
{
    public byte[] Utf8 { get; } = utf8;

    public Ordinal? Ordinal { get; } = Documents.Ordinal.Of(utf8);

    public bool ComesOrGoes { get; } = comesOrGoes;

    /// <summary>The local name of the node's parent, if the same edit brings, takes or renames that parent. Otherwise another transaction could change it.</summary>
    public string? Parent { get; init; }

    /// <summary>Whether nothing happens to the node but that its parent gets that name.</summary>
    public bool IsOnlyReparented { get; init; }

    public override bool Equals(object? obj) =>
        obj is WrittenValue other && (ComesOrGoes, Parent, IsOnlyReparented) == (other.ComesOrGoes, other.Parent, other.IsOnlyReparented) && Utf8.AsSpan().SequenceEqual(other.Utf8);

    public override int GetHashCode() => (int)Checksum.Of(Utf8);

    public override string ToString() => TextRange.Quote(Utf8);
}

/// <summary>
/// The range of one search, with the local name that the parent of its key must have, if its path gives one. So a search for a
/// product's sku lets an order with that sku come and go. If the order is later renamed to a product, that rename writes the sku.
/// </summary>
internal sealed class SearchedValues(ValueRange range, string? parent) : ValueSet
{
    public ValueRange Range => range;

    public string? Parent => parent;

    public bool IsChangedBy(WrittenValue written) =>
        (written.IsOnlyReparented ? written.Parent == parent : parent is null || written.Parent is null || written.Parent == parent) && range.IsChangedBy(written);

    public override bool Equals(object? obj) => obj is SearchedValues other && parent == other.Parent && range.Equals(other.Range);

    public override int GetHashCode() => range.GetHashCode();

    public override string ToString() => parent is null ? $"{range}" : $"of {parent} {range}";
}

/// <summary>The values that a search asks for. Its text says which, as in "from 10 to below 20".</summary>
internal abstract class ValueRange : ValueSet
{
    /// <summary>Which nodes there are, whatever their values.</summary>
    public static ValueRange Presence { get; } = new PresenceRange();

    /// <summary>Whether the hits of the value index are exactly the nodes with such a value, given that the index files them in this order.</summary>
    public static bool IsCertainIn(ValueOrder order) => order is not (ValueOrder.OtherNumber or ValueOrder.Composite);

    /// <summary>The order in which a value puts its node among the hits, or null if it does not.</summary>
    public abstract ValueOrder? OrderOfHit(ReadOnlySpan<byte> utf8);

    /// <summary>Says where the value index has the hits.</summary>
    public abstract void AddRuns(ref KeyRuns runs);

    public virtual bool IsChangedBy(WrittenValue written) => OrderOfHit(written.Utf8) is not null;

    public virtual bool MayOverlap(ValueRange other) => true;

    /// <summary>The values that are in both, or null if no one range has them.</summary>
    public virtual ValueRange? Intersect(ValueRange other) => null;

    private sealed class PresenceRange : ValueRange
    {
        public override ValueOrder? OrderOfHit(ReadOnlySpan<byte> utf8) => ValueOrder.Text;

        public override void AddRuns(ref KeyRuns runs) => TextRange.All.AddRuns(ref runs);

        public override bool IsChangedBy(WrittenValue written) => written.ComesOrGoes;

        public override string ToString() => "that exist";
    }
}
