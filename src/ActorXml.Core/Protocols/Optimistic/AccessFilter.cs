// Invariant: if AccessConflict says that a write affects an access, then the write posts a topic that the access heeds.
// Except for ranges of values, the converse nearly holds. So a hit, which the caller confirms by comparing, nearly always ends the transaction.

using ActorXml.Core.Accesses;
using ActorXml.Core.Documents;

namespace ActorXml.Core.Protocols;

/// <summary>
/// Tells whether a new access may meet any write seen so far, or a new write any access, in time that does not depend on
/// how many there are. A topic is the hash of a label, a relation to it and a key.
/// </summary>
internal sealed class AccessFilter
{
    private const ulong Basis = 14695981039346656037, Prime = 1099511628211;

    /// <summary>Goes into the key of a write of any value, and of a search for one value, which heeds that write too.</summary>
    private const long AnyValue = 0x5BD1E995;

    private readonly HashSet<ulong> _heeded = [], _posted = [];
    private readonly List<ulong> _topics = [];

    private enum Relation
    {
        /// <summary>The write is at the label, or below it, or one level below it.</summary>
        At,
        Below,
        Child,

        /// <summary>The write makes, removes or rewrites the label's whole subtree.</summary>
        Covers,
        Edge,
        Value,
        Name,
        Children,
        Attributes,
        End,
    }

    /// <summary>Adds an access. False if no write so far affects it.</summary>
    public bool AddAccess(in Access access)
    {
        var label = access.Label;
        AddPrefixes(Relation.Covers, label);
        switch (access.Kind)
        {
            case AccessKind.ReadEdge or AccessKind.WriteEdge:
                Add(Relation.Edge, label, (long)access.Edge);
                break;
            case AccessKind.ReadValue or AccessKind.SetValue:
                Add(Relation.Value, label);
                break;
            case AccessKind.ReadName or AccessKind.Rename:
                Add(Relation.Name, label);
                break;
            case AccessKind.ReadChildren or AccessKind.ReadAttributes:
                Add(access.Kind == AccessKind.ReadChildren ? Relation.Children : Relation.Attributes, label);
                break;
            case AccessKind.ReadSubtree or AccessKind.Delete or AccessKind.Rewrite:
                Add(Relation.Below, label);
                break;
            case AccessKind.ReadEnd:
                Add(Relation.End, label);
                break;
            case AccessKind.WriteValued when access.IsId:
                Add(Relation.Below, Label.Document, KeyOf(access, Checksum.Of(((WrittenValue)access.Values!).Utf8)));
                break;
            case AccessKind.ReadNamed or AccessKind.ReadValued:
                var (relation, origin) = RegionOf(access);
                long? value = OnlyValueOf(access.Values);
                Add(relation, origin, KeyOf(access, value ?? 0));
                if (value is not null)
                    Add(relation, origin, KeyOf(access, AnyValue));
                break;
        }

        return Keep(_heeded, _posted);
    }

    /// <summary>Adds a write. False if it affects no access so far.</summary>
    public bool AddWrite(in Access write)
    {
        var label = write.Label;
        switch (write.Kind)
        {
            case AccessKind.WriteEdge:
                Add(Relation.Edge, label, (long)write.Edge);
                break;
            case AccessKind.Append:
                Add(Relation.End, label);
                break;
            case AccessKind.WriteNamed:
                PostKey(write, 0);
                break;
            case AccessKind.WriteValued:
                var written = write.Values as WrittenValue;
                PostKey(write, 0);
                PostKey(write, written is null ? AnyValue : Checksum.Of(written.Utf8));
                if (written?.Ordinal is { } ordinal)
                    PostKey(write, (long)ordinal.Value);
                break;
            default:
                AddPrefixes(Relation.Below, label);
                Add(write.Kind switch { AccessKind.SetValue => Relation.Value, AccessKind.Rename => Relation.Name, _ => Relation.Covers }, label);
                if (write.Kind != AccessKind.SetValue)
                    Add(label.IsInTag ? Relation.Attributes : Relation.Children, label.Parent);
                break;
        }

        return Keep(_posted, _heeded);
    }

    private static (Relation, Label) RegionOf(in Access read) => read.Axis switch
    {
        Axis.Self or Axis.Attribute => (Relation.At, read.Label),
        Axis.Child => (Relation.Child, read.Label),
        Axis.FollowingSibling or Axis.PrecedingSibling => (Relation.Child, read.Label.Up),
        Axis.Descendant or Axis.DescendantOrSelf => (Relation.Below, read.Label),
        _ => (Relation.Below, Label.Document),
    };

    private static long? OnlyValueOf(ValueSet? range) => range switch
    {
        SearchedValues search => OnlyValueOf(search.Range),
        TextRange { Single: { } text } => Checksum.Of(text),
        OrdinalRange { IsSingle: true } number => (long)number.Low.Value,
        _ => null,
    };

    private static long KeyOf(in Access access, long value) => NameKey.InAnyNamespace(access.Key) ^ value;

    private static ulong Seed(Relation relation, long key) => (((Basis ^ (ulong)relation) * Prime) ^ (ulong)key) * Prime;

    /// <summary>FNV-1a, which can be continued from a label's hash to its child's.</summary>
    private static ulong Hash(ulong hash, ReadOnlySpan<byte> bytes)
    {
        foreach (byte next in bytes)
            hash = (hash ^ next) * Prime;
        return hash;
    }

    private void PostKey(in Access write, long value)
    {
        long key = KeyOf(write, value);
        Add(Relation.At, write.Label, key);
        Add(Relation.Child, write.Label.Up, key);
        AddPrefixes(Relation.Below, write.Label, key);
    }

    private void Add(Relation relation, Label label, long key = 0) => _topics.Add(Hash(Seed(relation, key), label.Bytes));

    private void AddPrefixes(Relation relation, Label label, long key = 0)
    {
        _topics.Add(Seed(relation, key));
        for (int start = 0, end; start < label.Length; start = end)
            _topics.Add(Hash(_topics[^1], label.Bytes[start..(end = Division.LevelEnd(label.Bytes, start))]));
    }

    private bool Keep(HashSet<ulong> own, HashSet<ulong> other)
    {
        bool meets = false;
        foreach (ulong topic in _topics)
        {
            own.Add(topic);
            meets |= other.Contains(topic);
        }

        _topics.Clear();
        return meets;
    }
}
