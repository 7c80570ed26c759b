using System.Reflection;
using System.Reflection.Metadata;
using System.Reflection.Metadata.Ecma335;
using System.Reflection.PortableExecutable;
using System.Xml.Linq;
using ActorXml.Core.Documents;
using ActorXml.Samples;
using Akka.Actor;
using Akka.Serialization;

namespace ActorXml.Cluster.Tests;

/// <summary>The lists of types here come from reflection, so a new message, value or exception fails until it has a sample.</summary>
public sealed class WireTests
{
    private static readonly DocumentVersion Document = DocumentBuilder.Import(new MemoryStream("<a b='c'>d</a>"u8.ToArray()), new("a", XmlLimits.Default));

    private static readonly Label Place = new([3]);

    private static readonly NodeData Leaf = new(NodeKind.Attribute, new("p", "a", "urn:p"), "half a pair: \uD83D");

    private static readonly object[] Messages = [new Packet(3, [1, 2])];

    private static readonly Func<object>[] Samples =
    [
        () => 1.25m, () => 2.5f, () => System.Numerics.BigInteger.Pow(10, 25), () => new DateTime(2020, 1, 2), () => new DateTimeOffset(2020, 1, 2, 3, 4, 5, TimeSpan.FromHours(2)),
        () => new DateOnly(2020, 1, 2), () => new TimeOnly(3, 4), () => TimeSpan.FromTicks(-5), () => new Uri("urn:a"), () => new Core.Query.UntypedValue("7"), () => ^2, () => XName.Get("a", "urn:b"),
        () => XDocument.Parse("<!--a--><b xmlns='urn:c' d='e'>f<![CDATA[g]]><?h i?></b>"), () => new Batch(new object[] { new byte[] { 3 }, new DocumentUpdate("d", 2, null) }, true),
        () => new NodeStreamReader(new NodeWalker(Document), new Dictionary<string, string> { ["p"] = "urn:p" }),
        () => XmlExpression.Of($"a[{1}]").WithNamespace("p", "urn:p").WithXPathFirst(), () => new QueryItem("1", null, 1L), () => new QueryResult([new QueryItem("a", null, "a")]),
        () => new Request(new(1, new(2, 3, 4, 5), true, Protocol.Xco, new()), 6, true, false), () => new BranchStart(1, new(2, 3, 4, 5), true, Protocol.Xco, null), () => new Attempt(1, 2, 3, 4),
        () => new TransactionOptions { Isolation = Isolation.RepeatableRead, Name = "n", Author = "a" }, () => new BranchNews(BranchState.HasChanges | BranchState.NeedsCheck, [new(1, "d")], [new(1, Place, Label.Document)]),
        () => new NumberedDocument(1, "d"), () => new NodeMove(1, Place, Label.Document), () => new NamedVersion("d", 1), () => new PinnedNames(1, ["d"], 2, 3), () => new DocumentStats("d", 1, 2, 3, 4, 5, 6, 7, 8, null),
        () => new SubtreeReader(new(new NodeWalker(Document), new Dictionary<string, string>()), true), () => new TrialPassedException(),
        () => Place, () => Leaf, () => Leaf.Name, () => Fragment.Of(Leaf), () => new ScriptedEdit(EditVerb.Replace, Place, Fragment.Of(Leaf), InsertPosition.After),
        () => DeclaredOperation.Replace("d", "/a"), () => new WorkKey(1, "d", "a"), () => new StepId(4),
        () => new UndoNotice("a", [new(1)]), () => new WorkStatus(WorkState.Completed, [new(1)], ["b"], [new("c", [new(2)])]),
        () => new ChangeHead("d", 1, "1/d", XmlChangeKind.Undo, "a", DateTimeOffset.UnixEpoch, [new(XmlEditKind.Move, "/a", "b", null)]), () => new XmlEdit(XmlEditKind.Delete, "/a", "b", null),
        () => new FeedRequest("d", "1", true, XmlExpression.Of("/a"), "p", "a", DateTimeOffset.UnixEpoch), () => new HistoryInfo(1, 2, null, 3, 4, 5, 6), () => new RenamedException("d", 1),
        () => new Core.Comparing.Guard(Core.Comparing.GuardKind.Key, Place, new(Leaf.Name, NodeKind.Attribute, Leaf.Name, "v"), -1), () => new Core.Comparing.GuardedKey(Leaf.Name, NodeKind.Element, Leaf.Name, "v"),
        () => new XmlConflict("/", "r", "b", null, "t"), () => new MergeConflictException("d", [new("/", "r", "b", null, "t")]), () => new ChangePiece(null, "<diff/>", true), () => new Vote(1, 2, 3, [4]), () => new Wait(1, 2, 3, "n", [4, 5]),
        () => new DocumentUpdate("d", 2, [4]), () => new Presence(1, Fitness.CutOff, new[] { 2 }), () => new SnapshotKey(1, "d", 2, 3, 4), () => new QueryPart([new("1", null, 1L)], [2], "r"),
        () => new TransactionWait("t", "r"), () => new RunningTransaction("n", [new("t", "r")]),
        () => new TransactionAbortedException(AbortReason.Cascade, "d"), () => new CommitUnknownException("c"), () => new VersionGoneException("d", 1, 2), () => new InvalidDocumentException("d", "p", "r"),
        () => new DocumentNotFoundException("d", "m"), () => new DocumentExistsException("d", "m"), () => new StoreClosedException(), () => new OutOfReachException("m"),
        () => new StoreDamagedException("f"), () => new QueryException("C", "r").At("text", 2), () => new Core.NotEnoughMemoryException("m"), () => new ActorXmlException("m"),
    ];

    [Fact]
    public async Task Every_message_that_an_actor_receives_stays_on_its_node_or_goes_through_Hyperion_which_builds_nothing_else()
    {
        var travelling = ReceivedTypes(typeof(Packet).Assembly).Where(type => type.Assembly != typeof(Terminated).Assembly && !type.IsAssignableTo(typeof(INoSerializationVerificationNeeded)));
        Assert.Equal(Messages.Select(message => message.GetType()).ToHashSet(), travelling.ToHashSet());

        var system = (ExtendedActorSystem)ActorSystem.Create("wire", "akka.loglevel = OFF");
        var serializer = new PacketSerializer(system);
        Assert.All(Messages, message => Assert.Equivalent(message, serializer.FromBinary(serializer.ToBinary(message), message.GetType()), strict: true));
        byte[] foreign = new HyperionSerializer(system).ToBinary(new Transfer("t", 0, 0, 0, 0));
        Assert.Contains(nameof(Transfer), Assert.ThrowsAny<Exception>(() => serializer.FromBinary(foreign, typeof(object))).ToString(), StringComparison.Ordinal);
        await system.Terminate();
    }

    [Fact]
    public void Every_shape_and_every_public_exception_has_a_sample()
    {
        Assert.Equal(Enumerable.Range(0, Shapes.Types.Except(Shapes.Calls).Count()), Samples.Select(sample => Shapes.Split(sample()).Value.Shape).Distinct().Order());
        var exceptions = new[] { typeof(XmlStore), typeof(ActorXmlException) }.SelectMany(type => type.Assembly.ExportedTypes).Where(type => type.IsAssignableTo(typeof(Exception)));
        Assert.Empty(exceptions.Except(Samples.Select(sample => sample().GetType())));
    }

    [Fact]
    public void Every_sample_comes_back_from_the_wire_as_it_went() => Assert.All(Samples, sample =>
    {
        ByteWriter sent = new(), again = new();
        Values.Write(sent, sample());
        var reader = new ByteReader(sent.ToArray());
        object arrived = Values.Read(ref reader);
        Assert.Equal((sample().GetType(), TextOf(sample())), (arrived.GetType(), TextOf(arrived)));
        Assert.Equal(SimplePropertiesOf(sample()), SimplePropertiesOf(arrived));
        Values.Write(again, arrived);
        Assert.Equal(sent.ToArray(), again.ToArray());
    });

    [Fact]
    public void Every_call_is_a_record_whose_arguments_can_cross_the_wire() => Assert.All(Shapes.Calls, call =>
    {
        static bool Travels(Type type) => (Nullable.GetUnderlyingType(type) ?? type) is var plain
            && (plain.IsPrimitive || plain.IsEnum || plain == typeof(string) || plain == typeof(byte[]) || plain == typeof(StoredNode) || plain == typeof(NodeCall)
                || Shapes.Types.Any(plain.IsAssignableTo) || (plain.IsGenericType && plain.GetGenericTypeDefinition() == typeof(IReadOnlyList<>) && Travels(plain.GenericTypeArguments[0])));
        Assert.All(Assert.Single(call.GetConstructors()).GetParameters(), argument => Assert.True(Travels(argument.ParameterType), $"{call.Name}.{argument.Name}"));
    });

    /// <summary>Up to the first list, whose type the wire does not keep.</summary>
    private static string TextOf(object value) => $"{value}".Split(["<>", "System.Collections", "ActorXml.", "System.String["], StringSplitOptions.None)[0];

    private static List<object> SimplePropertiesOf(object value) =>
        [.. value.GetType().GetProperties().Where(property => property.DeclaringType.Namespace.StartsWith("ActorXml", StringComparison.Ordinal) && value is not System.Xml.XmlReader)
            .Where(property => property.GetIndexParameters().Length == 0 && Type.GetTypeCode(property.PropertyType) != TypeCode.Object).Select(property => property.GetValue(value))];

    /// <summary>Each use of a generic method has a row in the assembly's metadata.</summary>
    private static List<Type> ReceivedTypes(Assembly assembly)
    {
        using var file = new PEReader(File.OpenRead(assembly.Location));
        var metadata = file.GetMetadataReader();
        bool IsReceive(MethodSpecificationHandle use) => metadata.GetMethodSpecification(use).Method is { Kind: HandleKind.MemberReference } method
            && metadata.GetString(metadata.GetMemberReference((MemberReferenceHandle)method).Name) is "Receive" or "ReceiveAsync" or "Command";
        return [.. Enumerable.Range(1, metadata.GetTableRowCount(TableIndex.MethodSpec)).Select(MetadataTokens.MethodSpecificationHandle).Where(IsReceive)
            .Select(use => assembly.ManifestModule.ResolveMethod(MetadataTokens.GetToken(use)).GetGenericArguments()[0])];
    }
}
