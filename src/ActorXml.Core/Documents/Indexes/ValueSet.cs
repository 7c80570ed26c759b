namespace ActorXml.Core.Documents;

/// <summary>The values of one name that an access concerns. A search reads a range, and an edit writes a point. Null stands for all.</summary>
internal abstract class ValueSet
{
    /// <summary>Exact where one of the two is written. Two ranges may be taken to meet although they do not.</summary>
    public static bool Meet(ValueSet? one, ValueSet? other) => (one, other) switch
    {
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

    public override bool Equals(object? obj) => obj is WrittenValue other && ComesOrGoes == other.ComesOrGoes && Utf8.AsSpan().SequenceEqual(other.Utf8);

    public override int GetHashCode() => (int)Checksum.Of(Utf8);

    public override string ToString() => TextRange.Quote(Utf8);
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
