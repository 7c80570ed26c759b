using System.Text;
using ActorXml.Core.Accesses;
using ActorXml.Core.Documents;
using ActorXml.Core.Schema;

namespace ActorXml.Core.Editing;

/// <summary>
/// The edits of one operation, each noted with everything that it writes. They are applied only when something is read
/// after them, so an operation that makes one edit copies no page. It may look at what an edit overwrites without noting
/// a read, since the write meets every other change of that.
/// </summary>
internal sealed class EditBuffer(StoredTree start, ReservedLabels reserved, EditBudget budget)
{
    private readonly AccessLog _log = start.Log!;
    private readonly KeyWrites _keys = new(start.Log!, start.Version);
    private StoredTree _tree = start;

    // The elements whose text is changing. What it comes to is known only once adjacent text has merged.
    private HashSet<Label>? _changingText;
    private int _applied, _chargedWrites;

    public List<Edit> Edits { get; } = new(2);

    /// <summary>Where nodes went that were moved, or merged into a text beside them.</summary>
    public List<(Label From, Label To)> Moves { get; } = [];

    /// <summary>In a validated document, the values that were taken away and may have been IDs.</summary>
    public List<string>? RemovedIds { get; private set; }

    /// <summary>Roughly how many nodes were inserted or deleted.</summary>
    public long Churn { get; private set; }

    public ReservedLabels Labels { get; } = new(reserved);

    public DocumentFormat Format => _tree.Format;

    public SchemaBinding? Schema => _tree.Schema;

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

    /// <summary>A node as the edits so far have left it, if they have.</summary>
    public StoredItem? Find(Label label) => Tree.Find(label);

    /// <summary>The same for a node that they have not deleted.</summary>
    public StoredItem Current(StoredItem node) => node.Tree == Tree ? node : Tree.Find(node.Label)!;

    /// <summary>The stored label that comes next in a list, which may be trivia's. It only bounds a new label in a gap that is written.</summary>
    public Label? LabelBeside(Label parent, Label? sibling, bool forward) =>
        (forward ? Tree.Reader.ChildAfter(parent, sibling) : Tree.Reader.ChildBefore(parent, sibling))?.Label;

    /// <summary>Whether the check of an append will not need to know what comes before it. This only chooses how to append, so it notes no reads.</summary>
    public bool AlwaysAllowsAtEnd(StoredItem parent, IEnumerable<QName> children) =>
        Schema!.Grammar.NewValidator(new("", new(Tree.Version), default)).ModelOf(parent.Place)?.AlwaysAllowsAtEnd(children) == true;

    /// <summary>Gives one of some adjacent text nodes the text of them all. It is the first, or a long one, which need then not be copied.</summary>
    /// <param name="texts">The nodes, in their order.</param>
    /// <param name="limits">Bounds the length.</param>
    /// <param name="delete">Removes each of the others.</param>
    public void JoinTexts(List<StoredItem> texts, XmlLimits limits, Action<StoredItem> delete)
    {
        List<JoinedText> pieces = [];
        long read = 0;
        foreach (var text in texts)
        {
            _log.Read(AccessKind.ReadValue, text.Label, text.Path);
            var unwritten = text.Tree.Version.Unwritten[text.Label];
            pieces.Add(unwritten ?? new(text.Place));
            read += unwritten is null ? pieces[^1].Length : 0;
        }

        var joined = pieces.Aggregate((left, right) => new(left, right));
        FragmentPlacer.CheckLength(limits, joined.Length);
        var longest = pieces.MaxBy(piece => piece.Length)!;
        bool isLong = _log.Thresholds.WrittenText.IsCrossedBy(longest.Length);
        var kept = texts[isLong ? pieces.IndexOf(longest) : 0];
        _log.Write(new(AccessKind.SetValue, kept.Label) { Cause = AccessKind.SetValue });
        ChangeContent(ParentOf(kept.Place), NodeKind.Text);
        foreach (var absorbed in texts.Where(text => text != kept))
        {
            delete(absorbed);
            Moves.Add((absorbed.Label, kept.Label));
        }

        // The value comes last. Otherwise each of the deletes, and each insert that takes one back, would copy it with its page.
        Add(isLong ? new JoinTextEdit(kept.Label, longest, joined, read) : TextJoins.Set(kept.Label, joined));
    }

    public void SetValue(StoredItem leaf, string value) => SetValue(leaf, new SetValueEdit(leaf.Label, value, Spelling.AfterValueChange(leaf.Kind, leaf.UpToDate.Place.Spelling)), splices: false);

    /// <param name="leaf">The node.</param>
    /// <param name="edit">Its new value and spelling.</param>
    /// <param name="splices">Whether only what differs in a long text is to be logged.</param>
    public void SetValue(StoredItem leaf, SetValueEdit edit, bool splices = true)
    {
        string value = edit.Value;

        // An attribute's value is written under its name, which must stay the same until the edit commits.
        leaf.NoteName();
        var node = leaf.Place;
        _log.Write(new(AccessKind.SetValue, node.Label) { Cause = AccessKind.SetValue });
        if (node.Kind == NodeKind.Attribute)
        {
            RemoveIds(node);
            ChangeValue(node, node.Utf8Value.ToArray(), value);
        }
        else if (node.Kind == NodeKind.Text && _changingText is null && _keys.ReadValue(ParentOf(node), Tree.Reader) is { } wholeContent)
        {
            ReadName(ParentOf(node));
            ChangeValue(ParentOf(node), wholeContent, value);
        }
        else
        {
            ChangeContent(ParentOf(node), node.Kind);
        }

        bool isLongText = splices && node.Kind == NodeKind.Text && Tree.Version.Unwritten.IsEmpty && _log.Thresholds.WrittenText.IsCrossedBy(value.Length);
        Add(isLongText ? new SpliceTextEdit(node.Label, Splice.Between(node.Utf8Value, Encoding.UTF8.GetBytes(value)), Splice.Between(node.Spelling, edit.Spelling)) : edit);
    }

    /// <summary>An element's tags are written like its name, so that two who respell it meet.</summary>
    public void Respell(RespellEdit edit)
    {
        _log.Write(new(AccessKind.Rename, edit.Target) { Cause = AccessKind.Rename });
        _keys.ChangedTag(Tree.Reader.Find(edit.Target)!.Value);
        Add(edit);
    }

    public void Reformat(FormatEdit edit)
    {
        Rewrite(Label.Document);
        Add(edit);
    }

    public void Rename(StoredItem item, QName name)
    {
        var node = item.Place;
        if (node.Kind == NodeKind.Element)
            budget.ChargeRenamed(new(Tree.Version, node.Label, node.Path));
        _log.Write(new(AccessKind.Rename, node.Label) { Cause = AccessKind.Rename });
        if (node.Kind == NodeKind.Attribute)
            RemoveIds(node);
        if (node.Kind != NodeKind.Element)
            ChangeContent(ParentOf(node), node.Kind);
        if (node.Kind != NodeKind.ProcessingInstruction)
            _keys.Renamed(node, name, Tree.Reader);
        Add(new RenameEdit(node.Label, name));
    }

    /// <summary>Adds an attribute or a declaration after another, or as the last.</summary>
    public Label AddToTag(StoredItem element, NodeData node, Label? after)
    {
        var tag = element.Label.Reserved;
        var label = after is null
            ? Labels.Allocate(tag, LabelBeside(tag, null, forward: false), null)
            : Labels.Allocate(tag, after, LabelBeside(tag, after, forward: true));

        NoteAddition(element.Label);
        Insert(element, [new(label, node)]);
        return label;
    }

    /// <summary>All who add to one tag meet here. Their labels would not, once a delete has freed one, and labels are the attributes' order.</summary>
    public void NoteAddition(Label element) => _log.Write(new(AccessKind.WriteEdge, element.Reserved) { Edge = Edge.Last, Cause = AccessKind.Insert });

    /// <param name="parent">The node that it goes into.</param>
    /// <param name="subtree">The new nodes.</param>
    /// <param name="replacesNamesake">Whether it takes the place of an element with the same local name.</param>
    public void Insert(StoredItem parent, List<LabelledNode> subtree, bool replacesNamesake = false)
    {
        var (top, data) = subtree[0];
        _log.Write(new(AccessKind.Insert, top) { Cause = AccessKind.Insert });

        // The parent comes first. Who waits there for a scan then holds no new name, which the scan would claim if it ran again.
        ChangeContent(parent.Place, data.Kind);
        _keys.Inserted(parent.Path, subtree, replacesNamesake);
        if (PendingLabel.IsAppended(parent.Label, top))
            Labels.NextAppend = Math.Max(Labels.NextAppend, PendingLabel.PositionAfter(parent.Label, top));
        Churn += subtree.Count;
        Add(new InsertEdit(subtree));
    }

    public void Delete(StoredItem item, bool keepsParentsSpelling = false)
    {
        var node = item.Place;
        if (node.Kind == NodeKind.Element)
            budget.ChargeDeleted(new(Tree.Version, node.Label, node.Path));
        _log.Write(new(AccessKind.Delete, node.Label) { Cause = AccessKind.Delete });
        RemoveIds(node);

        // Text and white space come on top of the elements and attributes.
        Churn += (2L * _keys.Deleted(node, Tree.Version)) + 1;
        ChangeContent(ParentOf(node), node.Kind);
        Labels.Add(node.Label);
        Add(new DeleteEdit(node.Label, keepsParentsSpelling));
    }

    /// <summary>Notes the values that the elements whose text was changing have come to.</summary>
    public void Finish()
    {
        foreach (var label in _changingText ?? [])
        {
            if (Tree.Reader.Find(label) is { } element)
                _keys.Changed(label, element.Path, _keys.ReadValue(element, Tree.Reader), removes: false);
        }

        _changingText = null;
    }

    /// <summary>Notes that a node gets a last child, without saying which child comes before it.</summary>
    public void Append(Label parent) => _log.Write(new(AccessKind.Append, parent) { Cause = AccessKind.Insert });

    /// <summary>Notes that namespaces change for a whole subtree.</summary>
    public void Rewrite(Label element)
    {
        _log.Write(new(AccessKind.Rewrite, element) { Cause = AccessKind.Rewrite });
        _keys.ChangedNamespaces(element);
    }

    /// <summary>Notes a write of the two pointers between neighbours. The parent's own stands in at either end.</summary>
    public void WriteGap(Label parent, Label? left, Label? right, AccessKind cause, long groups = 0)
    {
        _log.Write(new(AccessKind.WriteEdge, left ?? parent) { Edge = left is null ? Edge.First : Edge.Next, Cause = cause, Groups = groups });
        _log.Write(new(AccessKind.WriteEdge, right ?? parent) { Edge = right is null ? Edge.Last : Edge.Previous, Cause = cause, Groups = groups });
    }

    /// <summary>The children, to edit each. It refuses first if the transaction cannot afford even to rename what they hold.</summary>
    public List<StoredItem> ChildrenToEdit(StoredItem element)
    {
        budget.OnTrial().ChargeRenamed(new(Tree.Version, element.Label, element.Path));
        return element.Children();
    }

    private static Place ParentOf(in Place node) => new(node.Label.Parent, node.Path.Parent!, default);

    private void Add(Edit edit)
    {
        budget.Charge(edit, _log.Writes - _chargedWrites);
        _chargedWrites = _log.Writes;
        Edits.Add(edit);
    }

    /// <summary>A value is written under its element's name, which must stay the same until the edit commits.</summary>
    private void ReadName(in Place parent)
    {
        if (!parent.Label.IsDocument)
            _log.Read(AccessKind.ReadName, parent.Label, parent.Path);
    }

    private void ChangeValue(in Place node, byte[] before, string after)
    {
        _keys.Changed(node.Label, node.Path, before, removes: true);
        _keys.Changed(node.Label, node.Path, Encoding.UTF8.GetBytes(after), removes: false);
    }

    /// <summary>Notes that a child or an attribute comes, goes or changes.</summary>
    private void ChangeContent(in Place parent, NodeKind child)
    {
        if (child is NodeKind.Namespace or NodeKind.Trivia || (child == NodeKind.Text && _changingText?.Contains(parent.Label) == true))
            return;

        ReadName(parent);
        if (child == NodeKind.Attribute)
        {
            _keys.ChangedTag(parent);
            return;
        }

        byte[]? before = child == NodeKind.Text ? _keys.ReadValue(parent, Tree.Reader) : null;
        _keys.Changed(parent.Label, parent.Path, before, removes: true);
        if (before is not null)
            (_changingText ??= []).Add(parent.Label);
    }

    private void RemoveIds(in Place root) => _tree.Version.IdTokens?.CollectIds(new(Tree.Version, root.Label, root.Path), RemovedIds ??= []);
}
