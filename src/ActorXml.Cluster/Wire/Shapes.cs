using System.Collections.Frozen;
using System.Globalization;
using System.Numerics;
using System.Reflection;
using System.Xml.Linq;
using ActorXml.Core;
using ActorXml.Core.Comparing;
using ActorXml.Core.Documents;
using ActorXml.Core.Query;

namespace ActorXml.Cluster;

/// <summary>The composite values that can cross the wire, each as a list of simpler ones. A shape's place in the table is its number, so every node needs the same version.</summary>
internal static class Shapes
{
    private const BindingFlags Members = BindingFlags.Instance | BindingFlags.Public | BindingFlags.NonPublic;

    /// <summary>Types that have a constructor whose parameters are all properties too.</summary>
    private static readonly Type[] Records =
    [
        typeof(Request), typeof(BranchStart), typeof(Attempt), typeof(BranchNews), typeof(NumberedDocument), typeof(NodeMove), typeof(NamedVersion), typeof(PinnedNames), typeof(SubtreeReader),
        typeof(DeclaredOperation), typeof(WorkKey), typeof(StepId), typeof(UndoNotice), typeof(WorkStatus), typeof(Vote), typeof(Wait), typeof(DocumentUpdate), typeof(DocumentStats),
        typeof(TransactionWait), typeof(RunningTransaction), typeof(TransactionAbortedException), typeof(DocumentNotFoundException), typeof(DocumentExistsException),
        typeof(StoreClosedException), typeof(OutOfReachException), typeof(TrialPassedException), typeof(InvalidDocumentException), typeof(QueryException),
        typeof(ScriptedEdit), typeof(NodeData), typeof(QName), typeof(ChangePiece), typeof(Batch), typeof(Presence),
        typeof(SnapshotKey), typeof(QueryPart), typeof(ChangeHead), typeof(XmlEdit), typeof(FeedRequest), typeof(HistoryInfo), typeof(RenamedException),
        typeof(Guard), typeof(GuardedKey), typeof(XmlConflict), typeof(MergeConflictException),
    ];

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
        Of<Label>(value => [value.Bytes.ToArray()], parts => new(parts.At<byte[]>(0))),
        Of<Fragment>(value => [.. value.Nodes.Select(node => new object[] { node.Depth, node.Data })], JoinFragment),
        Of<NodeStreamReader>(SubtreeCopy.Encode, SubtreeCopy.Decode),
        Of<XmlExpression>(
            value => [value.Text, value.Holes, Flatten(value.Variables), value.Namespaces is null ? null : Flatten(value.Namespaces), value.PrefersXPath],
            parts => new(parts.At<string>(0), parts.At<int>(1), parts.At<bool>(4), Pairs<object?>(parts[2]), parts[3] is null ? null : Pairs<string>(parts[3]).ToDictionary())),
        Of<QueryItem>(value => [value.ToString(), value.Node, value.Value], parts => new(parts.At<string>(0), parts.At<StoredNode?>(1), parts[2])),
        Of<QueryResult>(value => [.. value], parts => new([.. parts.All<QueryItem>()])),
        Of<TransactionOptions>(value => [(int)value.Isolation, value.Name, value.Author], parts => new() { Isolation = (Isolation)parts.At<int>(0), Name = parts.At<string?>(1), Author = parts.At<string?>(2) }),
        Of<CommitUnknownException>(value => [value.Cause], parts => new(parts.At<string>(0))),
        Of<VersionGoneException>(value => [value.Message, value.OldestVersion, value.IsBeforeImport], parts => new(parts.At<string>(0), parts.At<long>(1)) { IsBeforeImport = parts.At<bool>(2) }),
        Of<StoreDamagedException>(value => [value.Fault], parts => new(parts.At<string>(0))),
        Of<NotEnoughMemoryException>(value => [value.Message], parts => new(parts.At<string>(0))),
        Of<Exception>(value => [value is ActorXmlException ? value.Message : $"The partition's node failed: {value}"], parts => new ActorXmlException(parts.At<string>(0))),
        .. Records.Concat(Calls.OrderBy(call => call.FullName, StringComparer.Ordinal)).Select(OfRecord),
    ];

    private static readonly FrozenDictionary<Type, int> Numbers = Table.Index().ToFrozenDictionary(shape => shape.Item.Type, shape => shape.Index);

    public static IEnumerable<Type> Types => Numbers.Keys;

    public static IEnumerable<Type> Calls =>
        from kind in (Type[])[typeof(Call), typeof(NodeCall)]
        from type in kind.Assembly.GetTypes()
        where type.IsSubclassOf(kind) && !type.IsAbstract && !type.IsAssignableTo(typeof(IStaysOnNode))
        select type;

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

    private static Fragment JoinFragment(object?[] parts)
    {
        var fragment = new Fragment();
        fragment.Nodes.AddRange(parts.All<object?[]>().Select(node => (node.At<int>(0), node.At<NodeData>(1))));
        return fragment;
    }

    /// <summary>Takes the longest constructor that can be filled from properties.</summary>
    private static Shape OfRecord(Type type)
    {
        PropertyInfo? PropertyFor(ParameterInfo parameter) => type.GetProperty(parameter.Name!, Members | BindingFlags.IgnoreCase) is { } found && found.PropertyType == parameter.ParameterType ? found : null;
        var constructor = type.GetConstructors(Members).Where(candidate => candidate.GetParameters().All(parameter => PropertyFor(parameter) is not null)).MaxBy(candidate => candidate.GetParameters().Length)!;
        var properties = Array.ConvertAll(constructor.GetParameters(), parameter => PropertyFor(parameter)!);
        return new(type, Split, Join);

        object?[] Split(object value)
        {
            object?[] parts = new object?[properties.Length];
            for (int i = 0; i < parts.Length; i++)
                parts[i] = properties[i].GetValue(value) is var part && part is Enum ? Convert.ToInt32(part, CultureInfo.InvariantCulture) : part;
            return parts;
        }

        object Join(object?[] parts)
        {
            object?[] arguments = new object?[parts.Length];
            for (int i = 0; i < parts.Length; i++)
                arguments[i] = Values.As(parts[i], properties[i].PropertyType);
            return constructor.Invoke(arguments);
        }
    }

    private sealed record Shape(Type Type, Func<object, object?[]> Split, Func<object?[], object> Join);
}
