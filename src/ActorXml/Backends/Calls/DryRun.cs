using ActorXml.Core.Accesses;
using ActorXml.Core.Documents;
using ActorXml.Core.Editing;
using ActorXml.Core.Protocols;
using ActorXml.Core.Query;
using ActorXml.Core.Transactions;

namespace ActorXml;

/// <summary>Runs a query or a statement as a transaction would, to tell its plan and its locks. It claims nothing, and its edits are thrown away.</summary>
internal sealed class DryRun(IStoreView view, ConcurrencyControl protocol, XmlLimits limits) : IQueryScope
{
    private const string Indent = "  ";

    private readonly OrderedDictionary<string, DocumentPass> _passes = [];
    private readonly EditBudget _budget = new(limits);
    private bool _hasListed;

    public DateTimeOffset Now { get; } = DateTimeOffset.UtcNow;

    public Node Document(string name)
    {
        if (!_passes.TryGetValue(name, out var pass))
        {
            var draft = new DocumentDraft(name, _passes.Count + 1, protocol.NewExplainingPlanner()) { Reserved = new() { AppendZone = protocol.AppendsCommute(hasLost: false) ? 1 : null } };
            _passes[name] = pass = new(draft, view.ContentOf(name), _budget, new(protocol.Thresholds));
            pass.Log.Read(AccessKind.ReadNode, Label.Document);
        }

        return pass.Tree.Document;
    }

    public IReadOnlyList<string> Names()
    {
        _hasListed = true;
        return view.Names();
    }

    public Node Resolve(StoredNode node) => throw new ActorXmlException("A transaction's node cannot be used in an expression that is explained.");

    public string Explain(string name, XmlExpression expression, CompiledQuery query, QueryContext context)
    {
        var explanation = context.Explanation = new();
        long outcomes = query.IsUpdating ? query.Update(Document(name), context) : query.Stream(Document(name), context, Print);

        var plan = explanation.Lines(expression.Text).DefaultIfEmpty("No value is looked up in the index. Each step goes by names, IDs and positions, and what is compared or sorted is read node by node.");
        if (outcomes == 0 && NamespaceHint.Of(expression, new StoredTree(view.ContentOf(name)).Document) is { } hint)
            plan = plan.Append(hint);
        string heading = protocol.InPlaceOfLocks ?? (query.IsUpdating ? "Locks" : "Locks, in a transaction (a snapshot takes none)");
        return string.Join('\n', ["Plan", .. plan.Select(line => Indent + line), "", heading, .. Locks().DefaultIfEmpty("none").Select(line => Indent + line)]);
    }

    /// <summary>To hand out a result reads it.</summary>
    private static void Print(Item item) => ItemText.Write(item, TextWriter.Null);

    private IEnumerable<string> Locks()
    {
        if (_hasListed)
            yield return "read   the list of documents";
        foreach (var (name, pass) in _passes)
        {
            foreach (string line in new LockList(pass.ViewForPlanner).Lines(pass.Draft.PlannerFor(1), pass.Log.Accesses))
                yield return _passes.Count > 1 ? $"{line}, in '{name}'" : line;
            if (pass.Log.HasWrites && pass.Tree.Schema is { IsValidated: true })
                yield return $"read   at commit, what the check of '{name}' against its schema needs";
        }
    }
}
