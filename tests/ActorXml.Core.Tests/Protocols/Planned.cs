using ActorXml.Core.Accesses;
using ActorXml.Core.Documents;
using ActorXml.Core.Protocols;
using ActorXml.Core.Query;
using ActorXml.Core.Tests.Documents;

namespace ActorXml.Core.Tests.Protocols;

/// <summary>One transaction's planner on a document, without a store. Claims come back in words, such as "NR on /r/a".</summary>
internal sealed class Planned(string xml, ProtocolChoice choice)
{
    private readonly Stored _document = Stored.Parse(xml);
    private readonly IClaimPlanner _planner = choice.Create().NewPlanner(Isolation.Serializable);

    public Planned(string xml, Protocol protocol)
        : this(xml, new ProtocolChoice(protocol))
    {
    }

    public List<Claim> LastClaims { get; private set; } = [];

    public static StoredItem Root(StoredItem document) => document.Follow(Edge.First)!;

    public string[] Query(string xpath) => Run(document => CompiledQuery.Compile(xpath, Language.XPath1, XmlLimits.Default).Evaluate(document, new()).ToXPathString());

    public string[] Update(string statement) => Run(document => CompiledQuery.Compile(statement, Language.XQuery, XmlLimits.Default).Update(document, new()));

    public string[] Run(Action<StoredItem> operation)
    {
        var before = new DocumentReader(_document.Version);
        _planner.BeginOperation();
        _planner.Plan(_document.Run(operation), before, LastClaims = []);
        return [.. LastClaims.Select(claim => claim.Describe(before.PathOf))];
    }
}
