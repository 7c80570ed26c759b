namespace ActorXml.Core.Documents;

/// <summary>
/// A DeweyID. Byte order is document order, a label is a prefix of exactly its descendants' labels, and no insert
/// changes it. The document node has the empty label. Attributes stand below their element's attribute root, k.1.
/// Ancestors share the array of the label that they were taken from.
/// </summary>
internal readonly struct Label : IEquatable<Label>, IComparable<Label>
{
    private readonly byte[]? _bytes;

    public Label(ReadOnlySpan<byte> bytes)
        : this(bytes.ToArray(), bytes.Length)
    {
    }

    private Label(byte[]? bytes, int length) => (_bytes, Length) = (bytes, length);

    public static Label Document => default;

    public int Length { get; }

    public ReadOnlySpan<byte> Bytes => new(_bytes, 0, Length);

    public bool IsDocument => Length == 0;

    /// <summary>The attribute root of an element, or the string node of a leaf. Either is lockable though never stored.</summary>
    public Label Reserved => Append([Division.Reserved]);

    /// <summary>The label one level up, which for an attribute is the attribute root.</summary>
    public Label Up => Prefix(LastStart(byNode: false));

    /// <summary>The parent in the data model, which for an attribute is its element.</summary>
    public Label Parent => Prefix(LastStart(byNode: true));

    /// <summary>Whether this is some node's <see cref="Reserved"/> label, and so not a node.</summary>
    public bool IsReserved => Length > 0 && Bytes[^1] == Division.Reserved && Up.Length + 1 == Length;

    public bool IsInTag => Length > 0 && Bytes[LastStart(byNode: true)] == Division.Reserved;

    /// <summary>How many nodes lie above it. An attribute root is none.</summary>
    public int Depth
    {
        get
        {
            int depth = 0;
            for (int end = 0; end < Length; depth++)
                end = Division.NodeEnd(Bytes, end);
            return depth;
        }
    }

    public static bool operator ==(Label left, Label right) => left.Equals(right);

    public static bool operator !=(Label left, Label right) => !left.Equals(right);

    public static bool operator <(Label left, Label right) => left.CompareTo(right) < 0;

    public static bool operator >(Label left, Label right) => left.CompareTo(right) > 0;

    public Label Prefix(int length) => new(_bytes, length);

    public Label Append(ReadOnlySpan<byte> divisions) => new([.. Bytes, .. divisions], Length + divisions.Length);

    /// <summary>The label that an import gives to the child at this position.</summary>
    public Label Child(int position)
    {
        Span<byte> code = stackalloc byte[Division.MaxLength];
        return Append(code[..Division.Write(3 + 2L * position, code)]);
    }

    /// <summary>This label after the subtree at one label has moved to another.</summary>
    public Label Relocated(Label from, Label to) => from.Contains(this) ? to.Append(Bytes[from.Length..]) : this;

    /// <summary>Whether the other label is this one or lies below it.</summary>
    public bool Contains(Label other) => other.Bytes.StartsWith(Bytes);

    public bool IsAncestorOf(Label other) => other.Length > Length && Contains(other);

    /// <summary>The deepest node that contains both.</summary>
    public Label CommonAncestor(Label other)
    {
        int shared = Bytes.CommonPrefixLength(other.Bytes), end = 0;
        if (shared == Length)
            return this;
        for (int next; (next = Division.NodeEnd(Bytes, end)) <= shared;)
            end = next;
        return Prefix(end);
    }

    public bool Equals(Label other) => Length == other.Length && (_bytes == other._bytes || Bytes.SequenceEqual(other.Bytes));

    public override bool Equals(object? obj) => obj is Label other && Equals(other);

    public override int GetHashCode() => (int)Checksum.Of(Bytes);

    public int CompareTo(Label other) => Bytes.SequenceCompareTo(other.Bytes);

    public override string ToString() => IsDocument ? "/" : string.Join('.', Division.ReadAll(Bytes));

    private int LastStart(bool byNode)
    {
        var bytes = Bytes;
        int start = 0;
        for (int end = 0; end < bytes.Length; end = byNode ? Division.NodeEnd(bytes, start) : Division.LevelEnd(bytes, start))
            start = end;
        return start;
    }
}
