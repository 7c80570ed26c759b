// The operations go from the end of the document to its start, so that every selector can be counted in the old version.
// None of them ever leaves two text nodes side by side, so the patch means the same to an applier that merges text and
// to one that does not.

using ActorXml.Core.Documents;

namespace ActorXml.Core.History;

/// <summary>Writes the RFC 5261 patch from one version to the next, as text in pieces. The later version's pages must stay readable until the last.</summary>
internal sealed class PatchWriter
{
    private readonly List<PatchOperation> _operations = [];
    private readonly DocumentReader _before, _after;

    // The positions of the ancestors that the selectors so far have passed.
    private readonly Dictionary<Label, long> _ancestorPositions = [];

    private PatchWriter(DocumentReader before, DocumentReader after) => (_before, _after) = (before, after);

    public static IEnumerable<string> Between(DocumentReader before, DocumentReader after, ChangeSites sites)
    {
        var writer = new PatchWriter(before, after);
        var pending = sites.Nodes.ToHashSet();
        foreach (var label in sites.Nodes.Concat(sites.Tags).OrderDescending())
        {
            if (sites.Tags.Contains(label))
                writer.ChangeTag(label);
            else if (pending.Contains(label) && !label.Parent.IsDocument)
                writer.ChangeRun(label, sites.Nodes, pending);
        }

        var topLevel = pending.Select(label => (before.Find(label) ?? after.Find(label))!.Value.Kind).ToList();
        if (topLevel.Count > 0)
            writer.ChangeTopLevel(TopLevel.Of(before.Version), replaceRoot: topLevel.Contains(NodeKind.Element));
        return PatchPrinter.TextOf(writer._operations, after);
    }

    public static IEnumerable<string> OfImport(TopLevel replaced, DocumentVersion imported)
    {
        var reader = new DocumentReader(imported);
        var writer = new PatchWriter(reader, reader);
        writer.ChangeTopLevel(replaced, replaceRoot: true);
        return PatchPrinter.TextOf(writer._operations, reader);
    }

    private static NodeTest TestFor(in Place node) => node is { Kind: NodeKind.Element, Name.Uri: "" } ? new(node.Kind, "", node.Name.Local) : new(node.Kind);

    private static Place? Beside(DocumentReader reader, Label parent, Label? from, bool forward)
    {
        var next = forward ? reader.ChildAfter(parent, from) : reader.ChildBefore(parent, from);
        while (next is { Kind: NodeKind.Trivia } trivia)
            next = forward ? reader.ChildAfter(parent, trivia.Label) : reader.ChildBefore(parent, trivia.Label);
        return next;
    }

    private void ChangeTopLevel(TopLevel old, bool replaceRoot)
    {
        for (int i = 0; i < old.Comments + old.Instructions; i++)
            Remove(i < old.Comments ? "/comment()[1]" : "/processing-instruction()[1]");
        var nodes = _after.Children(Label.Document).FindAll(node => node.Kind != NodeKind.Trivia);
        int root = nodes.FindIndex(node => node.Kind == NodeKind.Element);
        if (replaceRoot)
            Replace("/*", nodes[root]);
        if (root > 0)
            Add("/*", "before", nodes[..root]);
        if (root + 1 < nodes.Count)
            Add("/*", "after", nodes[(root + 1)..]);
    }

    /// <summary>Rewrites the run of changed siblings that ends at a label, back to the nearest one that has not changed.</summary>
    private void ChangeRun(Label last, HashSet<Label> changed, HashSet<Label> pending)
    {
        var parent = last.Parent;
        Place? anchor = null;
        List<Place> RunIn(DocumentReader reader)
        {
            List<Place> run = reader.Find(last) is { } end ? [end] : [];
            for (anchor = Beside(reader, parent, last, forward: false); anchor is { } node && changed.Contains(node.Label); anchor = Beside(reader, parent, node.Label, forward: false))
                run.Add(node);
            pending.ExceptWith(run.Select(node => node.Label));
            run.Reverse();
            return run;
        }

        List<Place> fresh = RunIn(_after), old = RunIn(_before);
        if (old is [var was] && fresh is [var now] && was.Kind == now.Kind)
        {
            Replace(Selector(was), now);
            return;
        }

        foreach (var text in Enumerable.Reverse(old).Where(node => node.Kind == NodeKind.Text))
            Remove(Selector(text));
        if (fresh.Count > 0 && old.Count == 0 && Beside(_before, parent, last, forward: true) is null)
            Add(Selector(_before.Find(parent)!.Value), null, fresh);
        else if (fresh.Count > 0)
            Add(Selector(anchor ?? _before.Find(parent)!.Value), anchor is null ? "prepend" : "after", fresh);
        var added = fresh.SelectMany(node => new[] { TestFor(node), new(node.Kind) }.Distinct()).CountBy(test => test).ToDictionary();
        foreach (var node in Enumerable.Reverse(old).Where(node => node.Kind != NodeKind.Text))
            Remove(Selector(node, added.GetValueOrDefault(TestFor(node))));
    }

    private void ChangeTag(Label label)
    {
        List<Place> old = _before.Tag(label).FindAll(node => node.Kind == NodeKind.Attribute), fresh = _after.Tag(label).FindAll(node => node.Kind == NodeKind.Attribute);
        string element = Selector(_before.Find(label)!.Value);
        static (string, string)[] Declaration(QName name) => name.Prefix is "" or "xml" ? [] : [($"xmlns:{name.Prefix}", name.Uri)];
        var oldByName = old.ToDictionary(was => was.Name);
        foreach (var gone in old.ExceptBy(fresh.Select(now => now.Name), was => was.Name))
            _operations.Add(new("remove", $"{element}/@{gone.Name}") { Attributes = Declaration(gone.Name) });
        foreach (var now in fresh)
        {
            if (!oldByName.TryGetValue(now.Name, out var was))
                _operations.Add(new("add", element) { Attributes = [("type", $"@{now.Name}"), .. Declaration(now.Name)], Value = now.Value });
            else if (!was.Utf8Value.SequenceEqual(now.Utf8Value))
                _operations.Add(new("replace", $"{element}/@{now.Name}") { Attributes = Declaration(now.Name), Value = now.Value });
        }
    }

    /// <param name="node">A node of the old version.</param>
    /// <param name="shift">How many like it have been added before it since.</param>
    private string Selector(Place node, int shift = 0)
    {
        var steps = new Stack<string>();
        for (; !node.Label.IsDocument; node = new(node.Label.Parent, node.Path.Parent!, default))
        {
            string name = TestFor(node).Local ?? node.Kind switch { NodeKind.Element => "*", NodeKind.Text => "text()", NodeKind.Comment => "comment()", _ => "processing-instruction()" };
            steps.Push(node.Path.Depth == 1 ? name : $"{name}[{(steps.Count == 0 ? PositionOf(node) + shift : PositionOfAncestor(node))}]");
        }

        return "/" + string.Join('/', steps);
    }

    private long PositionOf(in Place node) => new ChildList(_before.Version, node.Label.Parent, node.Path.Parent!, TestFor(node)).CountBefore(node.Label) + 1;

    private long PositionOfAncestor(in Place node) => _ancestorPositions.TryGetValue(node.Label, out long known) ? known : _ancestorPositions[node.Label] = PositionOf(node);

    private void Add(string selector, string? position, List<Place> nodes) => _operations.Add(new("add", selector) { Attributes = position is null ? [] : [("pos", position)], Nodes = nodes });

    private void Replace(string selector, Place node) => _operations.Add(new("replace", selector) { Nodes = [node] });

    private void Remove(string selector) => _operations.Add(new("remove", selector));
}
