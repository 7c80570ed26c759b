using ActorXml.Core.Accesses;
using ActorXml.Core.Documents;

namespace ActorXml.Core.Editing;

/// <summary>
/// The edits of one operation, each noted with everything that it writes. They are applied only when something is read
/// after them, so an operation that makes one edit copies no page.
/// </summary>
internal sealed class EditBuffer(StoredTree start, ReservedLabels reserved)
{
    private const int MaxListedKeys = 1024;

    private readonly AccessLog _log = start.Log!;
    private StoredTree _tree = start;
    private int _applied;

    public List<Edit> Edits { get; } = new(2);

    /// <summary>Where nodes went that were moved, or merged into the text before them.</summary>
    public List<(Label From, Label To)> Moves { get; } = [];

    /// <summary>In a validated document, the values that were taken away and may have been IDs.</summary>
    public List<string>? RemovedIds { get; private set; }

    /// <summary>Roughly how many nodes were inserted or deleted.</summary>
    public long Churn { get; private set; }

    public ReservedLabels Labels { get; } = new(reserved);

    /// <summary>The version before the edits, for what no edit changes.</summary>
    public DocumentVersion Start { get; } = start.Version;

    public DocumentFormat Format => _tree.Version.Format;

    /// <summary>The document with every edit so far.</summary>
    public StoredTree Tree
    {
        get
        {
            if (_applied < Edits.Count)
                _tree = new StoredTree(new EditApplier().Apply(_tree.Version, Edits[_applied..]), _log);
            _applied = Edits.Count;
            return _tree;
        }
    }

    public long Size
    {
        get
        {
            long size = 0;
            foreach (var edit in Edits)
                size += edit.Size;
            return size;
        }
    }

    public static void RequireWithin(XmlLimits limits, long transactionSize)
    {
        if (transactionSize > limits.MaxTransactionSize)
            throw new ActorXmlException($"The edit would take the transaction past {limits.MaxTransactionSize} bytes ({nameof(XmlLimits.MaxTransactionSize)}). Commit in smaller steps.");
    }

    public Place? Find(Label label)
    {
        Read(AccessKind.ReadNode, label);
        return Tree.Reader.Find(label);
    }

    public void Read(AccessKind kind, Label label) => _log.Read(kind, label);

    public void SetValue(in Place node, string value, byte[]? spelling)
    {
        _log.Write(new(AccessKind.SetValue, node.Label) { Cause = AccessKind.SetValue });
        if (node.Kind == NodeKind.Attribute)
        {
            RemoveIds(node);
            WriteValue(node.Label, node.Path.Parent!.Name, node.Name, node.Value, AccessKind.SetValue, removes: true);
            WriteValue(node.Label, node.Path.Parent.Name, node.Name, value, AccessKind.SetValue, removes: false);
        }

        Edits.Add(new SetValueEdit(node.Label, value, spelling));
    }

    public void Rename(in Place node, QName name)
    {
        _log.Write(new(AccessKind.Rename, node.Label) { Cause = AccessKind.Rename });
        if (node.Kind == NodeKind.Attribute)
        {
            Read(AccessKind.ReadValue, node.Label);
            RemoveIds(node);
        }

        WriteKeys(node.Label, node.Path.Parent!.Name, node.Data, AccessKind.Rename, top: true, removes: true);
        WriteKeys(node.Label, node.Path.Parent.Name, node.Data with { Name = name }, AccessKind.Rename, top: true, removes: false);
        Edits.Add(new RenameEdit(node.Label, name));
    }

    public void Insert(QName parentName, List<LabelledNode> subtree)
    {
        _log.Write(new(AccessKind.Insert, subtree[0].Label) { Cause = AccessKind.Insert });
        if (subtree.Count > MaxListedKeys)
            _log.Write(new(AccessKind.WriteAllKeys, subtree[0].Label) { Cause = AccessKind.Insert });
        for (int i = 0; i < subtree.Count && subtree.Count <= MaxListedKeys; i++)
        {
            var (label, data) = subtree[i];
            parentName = data.Kind == NodeKind.Element ? data.Name : parentName;
            WriteKeys(label, parentName, data, AccessKind.Insert, top: i == 0, removes: false);
        }

        Churn += subtree.Count;
        Edits.Add(new InsertEdit(subtree));
    }

    public void Delete(in Place node)
    {
        _log.Write(new(AccessKind.Delete, node.Label) { Cause = AccessKind.Delete });
        RemoveIds(node);
        int keys = 0;
        for (var walker = new NodeWalker(Tree.Version, node.Label, node.Path); keys <= MaxListedKeys && walker.Read();)
        {
            if (walker.Kind is NodeKind.Element or NodeKind.Attribute && ++keys <= MaxListedKeys && walker.Place is var below)
                WriteKeys(below.Label, below.Path.Parent!.Name, below.Data, AccessKind.Delete, top: walker.Depth == 0, removes: true);
        }

        if (keys > MaxListedKeys)
            _log.Write(new(AccessKind.WriteAllKeys, node.Label) { Cause = AccessKind.Delete });
        Churn += keys > MaxListedKeys ? int.MaxValue : keys + 1;
        Labels.Add(node.Label);
        Edits.Add(new DeleteEdit(node.Label));
    }

    /// <summary>Notes that namespaces change for a whole subtree.</summary>
    public void Rewrite(Label element) => _log.Write(new(AccessKind.Rewrite, element) { Cause = AccessKind.Rewrite });

    /// <summary>Makes all who add to one tag meet. Their labels would not, once a delete has freed one, and labels are the attributes' order.</summary>
    public void WriteEndOfTag(Label element) => _log.Write(new(AccessKind.WriteEdge, element.Reserved) { Edge = Edge.Last, Cause = AccessKind.Insert });

    /// <summary>Notes a write of the two pointers between neighbours. The parent's own stands in at either end.</summary>
    public void WriteGap(Label parent, Label? left, Label? right, AccessKind cause, long groups = 0)
    {
        _log.Write(new(AccessKind.WriteEdge, left ?? parent) { Edge = left is null ? Edge.First : Edge.Next, Cause = cause, Groups = groups });
        _log.Write(new(AccessKind.WriteEdge, right ?? parent) { Edge = right is null ? Edge.Last : Edge.Previous, Cause = cause, Groups = groups });
    }

    // An attribute's name is asked of its element, so inside an inserted or deleted subtree nobody can ask it.
    private void WriteKeys(Label label, QName element, in NodeData node, AccessKind cause, bool top, bool removes)
    {
        if (node.Kind == NodeKind.Element)
            _log.Write(new(AccessKind.WriteNamed, label) { Key = Access.KeyOf(node.Name), Cause = cause, Removes = removes });
        if (node.Kind != NodeKind.Attribute)
            return;
        if (top)
            _log.Write(new(AccessKind.WriteNamed, label.Parent) { Axis = Axis.Attribute, Key = Access.KeyOf(node.Name), Cause = cause, Removes = removes });
        WriteValue(label, element, node.Name, node.Value, cause, removes);
    }

    private void WriteValue(Label label, QName element, QName name, string value, AccessKind cause, bool removes)
    {
        _log.Write(new(AccessKind.WriteValued, label) { Key = Access.KeyOf(name, value), IsId = Start.IsId(element, name), Cause = cause, Removes = removes });
        if (Start.IdTokens is not { } tokens)
            return;
        foreach (long key in tokens.KeysOf(name, value))
            _log.Write(new(AccessKind.WriteValued, label) { Key = key, Cause = cause, Removes = removes });
    }

    private void RemoveIds(in Place root) => Start.IdTokens?.CollectIds(Tree.Version, root, RemovedIds ??= []);
}
