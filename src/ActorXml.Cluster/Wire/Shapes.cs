using System.Collections.Frozen;
using System.Globalization;
using System.Numerics;
using System.Xml.Linq;
using ActorXml.Core.Documents;
using ActorXml.Core.Query;

namespace ActorXml.Cluster;

/// <summary>The composite values that can cross the wire, each as a list of simpler ones. A shape's place in the table is its number, so new ones belong at the end.</summary>
internal static class Shapes
{
    private static readonly Shape[] Table =
    [
        Of<decimal>(value => [.. decimal.GetBits(value).Cast<object>()], parts => new([.. parts.All<int>()])),
        Of<float>(value => [(double)value], parts => (float)parts.At<double>(0)),
        Of<BigInteger>(value => [value.ToByteArray()], parts => new(parts.At<byte[]>(0))),
        Of<DateTime>(value => [value.Ticks], parts => new(parts.At<long>(0))),
        Of<DateTimeOffset>(value => [value.Ticks, value.Offset], parts => new(parts.At<long>(0), parts.At<TimeSpan>(1))),
        Of<DateOnly>(value => [value.DayNumber], parts => DateOnly.FromDayNumber(parts.At<int>(0))),
        Of<TimeOnly>(value => [value.Ticks], parts => new(parts.At<long>(0))),
        Of<TimeSpan>(value => [value.Ticks], parts => new(parts.At<long>(0))),
        Of<Uri>(value => [value.OriginalString], parts => new(parts.At<string>(0), UriKind.RelativeOrAbsolute)),
        Of<UntypedValue>(value => [value.Text], parts => new(parts.At<string>(0))),
        Of<Index>(value => [value.Value, value.IsFromEnd], parts => new(parts.At<int>(0), parts.At<bool>(1))),
        Of<XName>(value => [value.LocalName, value.NamespaceName], parts => XName.Get(parts.At<string>(0), parts.At<string>(1))),
        Of<XObject>(LinqCopy.Encode, LinqCopy.Decode),
        Of<DocumentVersion>(value => [DocumentCopy.Encode(value)], parts => DocumentCopy.Decode(parts.At<byte[]>(0))),
        Of<BackedUpDocument>(value => [value.Encode()], parts => BackedUpDocument.Decode(parts.At<byte[]>(0))),
        Of<NodeStreamReader>(SubtreeCopy.Encode, SubtreeCopy.Decode),
        Of<XmlExpression>(
            value => [value.Text, value.Holes, Flatten(value.Variables), value.Namespaces is null ? null : Flatten(value.Namespaces), value.PrefersXPath],
            parts => new(parts.At<string>(0), parts.At<int>(1), parts.At<bool>(4), Pairs<object?>(parts[2]), parts[3] is null ? null : Pairs<string>(parts[3]).ToDictionary())),
        Of<QueryItem>(value => [value.ToString(), value.Node, value.Value], parts => new(parts.At<string>(0), parts.At<StoredNode?>(1), parts[2])),
        Of<QueryResult>(value => [.. value], parts => new([.. parts.All<QueryItem>()])),
        Of<BranchStart>(
            value => [value.Transaction, value.Seniority, value.Losses, value.IsFirst, (int)value.Protocol, (int)value.Options.Isolation, value.Options.Name, value.Options.Author, value.IsStep, value.Run, value.Closure],
            parts => new(parts.At<long>(0), parts.At<long>(1), parts.At<int>(2), parts.At<bool>(3),
                (Protocol)parts.At<int>(4), new() { Isolation = (Isolation)parts.At<int>(5), Name = parts.At<string?>(6), Author = parts.At<string?>(7) })
            { IsStep = parts.At<bool>(8), Run = parts.At<long>(9), Closure = parts.At<long>(10) }),
        Of<DeclaredOperation>(value => [value.Document, (int)value.Kind, value.Path], parts => new(parts.At<string>(0), (OperationKind)parts.At<int>(1), parts.At<XmlExpression>(2))),
        Of<WorkKey>(value => [value.Lease, value.Document, value.Author], parts => new(parts.At<long>(0), parts.At<string>(1), parts.At<string>(2))),
        Of<StepId>(value => [value.Value], parts => new(parts.At<long>(0))),
        Of<UndoNotice>(value => [value.By, value.Steps], parts => new(parts.At<string>(0), [.. parts[1].All<StepId>()])),
        Of<WorkStatus>(
            value => [(int)value.State, value.Steps, value.WaitsFor, value.Undone],
            parts => new((WorkState)parts.At<int>(0), [.. parts[1].All<StepId>()], [.. parts[2].All<string>()], [.. parts[3].All<UndoNotice>()])),
        Of<XmlChange>(
            value => [value.Version, (int)value.Kind, value.Author, value.Time, value.Patch],
            parts => new(parts.At<long>(0), (XmlChangeKind)parts.At<int>(1), parts.At<string?>(2), parts.At<DateTimeOffset>(3), new(parts.At<XDocument>(4)))),
        Of<Vote>(value => [value.Transaction, value.Partition, value.Epoch, value.Changes], parts => new(parts.At<long>(0), parts.At<int>(1), parts.At<long>(2), parts.At<byte[]>(3))),
        Of<Wait>(
            value => [value.Transaction, value.Seniority, value.Partition, value.Name, value.Blockers],
            parts => new(parts.At<long>(0), parts.At<long>(1), parts.At<int>(2), parts.At<string>(3), [.. parts[4].All<long>()])),
        Of<DocumentUpdate>(value => [value.Name, value.Version, value.Whole, value.Edits], parts => new(parts.At<string>(0), parts.At<long>(1), parts.At<byte[]?>(2), parts.At<byte[]?>(3))),
        Of<TransactionWait>(value => [value.Transaction, value.Reason], parts => new(parts.At<string>(0), parts.At<string>(1))),
        Of<RunningTransaction>(value => [value.Name, value.WaitsFor], parts => new(parts.At<string>(0), [.. parts[1].All<TransactionWait>()])),
        Of<TransactionAbortedException>(value => [(int)value.Reason, value.Detail], parts => new((AbortReason)parts.At<int>(0), parts.At<string>(1))),
        Of<CommitUnknownException>(value => [value.Cause], parts => new(parts.At<string>(0))),
        Of<DocumentNotFoundException>(value => [value.Document, value.Message], parts => new(parts.At<string>(0), parts.At<string>(1))),
        Of<DocumentExistsException>(value => [value.Document, value.Message], parts => new(parts.At<string>(0), parts.At<string>(1))),
        Of<StoreClosedException>(_ => [], _ => new()),
        Of<OutOfReachException>(value => [value.Message], parts => new(parts.At<string>(0))),
        Of<VersionGoneException>(value => [value.Message, value.OldestVersion], parts => new(parts.At<string>(0), parts.At<long>(1))),
        Of<InvalidDocumentException>(value => [value.Document, value.Path, value.Rule], parts => new(parts.At<string>(0), parts.At<string>(1), parts.At<string>(2))),
        Of<StoreDamagedException>(value => [value.Fault], parts => new(parts.At<string>(0))),
        Of<QueryException>(
            value => [value.Code, value.Reason, value.Message, value.Line, value.Column, value.Offset],
            parts => new(parts.At<string>(0), parts.At<string>(1), parts.At<string>(2), parts.At<int>(3), parts.At<int>(4), parts.At<int>(5))),
        Of<Exception>(value => [value is ActorXmlException ? value.Message : $"The partition's node failed: {value}"], parts => new ActorXmlException(parts.At<string>(0))),
    ];

    private static readonly FrozenDictionary<Type, int> Numbers = Table.Index().ToFrozenDictionary(shape => shape.Item.Type, shape => shape.Index);

    public static IEnumerable<Type> Types => Numbers.Keys;

    public static ActorXmlException Unknown() => new("Another node sent a value that this one does not know. Run the same version of ActorXml on every node.");

    public static (int Shape, object?[] Parts)? Split(object value)
    {
        value = value switch
        {
            DateTime { Kind: not DateTimeKind.Unspecified } moment => new DateTimeOffset(moment),
            Half number => (float)number,
            ulong or nint or nuint or Int128 or UInt128 => BigInteger.Parse(((IFormattable)value).ToString(null, CultureInfo.InvariantCulture), CultureInfo.InvariantCulture),
            _ => value,
        };
        for (var type = value.GetType(); type is not null; type = type.BaseType)
        {
            if (Numbers.TryGetValue(type, out int number))
                return (number, Table[number].Split(value));
        }

        return null;
    }

    public static object Join(int shape, object?[] parts) => shape < Table.Length ? Table[shape].Join(parts) : throw Unknown();

    public static T At<T>(this object?[] parts, int index) => (T)parts[index]!;

    /// <summary>The members of a list, whether or not it has crossed the wire.</summary>
    public static IEnumerable<T> All<T>(this object? list) => ((System.Collections.IEnumerable)list!).Cast<T>();

    public static object?[] Flatten<T>(IEnumerable<KeyValuePair<string, T>> pairs) => [.. pairs.SelectMany(pair => new object?[] { pair.Key, pair.Value })];

    public static KeyValuePair<string, T>[] Pairs<T>(object? flat) => [.. flat.All<object?>().Chunk(2).Select(pair => KeyValuePair.Create(pair.At<string>(0), pair.At<T>(1)))];

    private static Shape Of<T>(Func<T, object?[]> split, Func<object?[], T> join)
        where T : notnull => new(typeof(T), value => split((T)value), parts => join(parts));

    private sealed record Shape(Type Type, Func<object, object?[]> Split, Func<object?[], object> Join);
}
