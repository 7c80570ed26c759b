using ActorXml.Core.Comparing;
using ActorXml.Core.Documents;
using ActorXml.Core.Editing;

namespace ActorXml.Core.History;

/// <summary>Says what some edits did, by comparing the versions before and after them at each label that they name.</summary>
internal sealed class EditDescriber
{
    private readonly DocumentReader _before, _after;
    private readonly KeyedPaths _oldPaths, _newPaths;
    private readonly List<(Label Label, XmlEdit Edit)> _found = [];

    private EditDescriber(DocumentReader before, DocumentReader after, HashSet<Label> targets)
    {
        _before = before;
        _after = after;
        _oldPaths = new(before, targets);
        _newPaths = new(after, targets);
    }

    /// <summary>In document order.</summary>
    public static List<XmlEdit> Between(DocumentReader before, DocumentReader after, IReadOnlyList<Edit> edits)
    {
        HashSet<Label> targets = [.. edits.Select(edit => edit.Target), .. edits.OfType<MoveEdit>().Select(move => move.Destination)];
        HashSet<Label> wholes = [.. edits.Where(edit => edit is InsertEdit or DeleteEdit or MoveEdit).Select(edit => edit.Target), .. edits.OfType<MoveEdit>().Select(move => move.Destination)];
        var describer = new EditDescriber(before, after, targets);
        Label? enclosing = null;
        foreach (var label in targets.Order().Where(label => enclosing?.Contains(label) != true))
            enclosing = describer.Compare(label, wholes.Contains(label)) ? label : null;

        var found = describer.WithMoves();
        if (found.Count > 0 || targets.Count == 0)
            return found;
        var common = targets.Select(label => wholes.Contains(label) ? label.Parent : label).Aggregate((one, other) => one.CommonAncestor(other));
        while (!common.IsDocument && before.Find(common)?.Kind != NodeKind.Element)
            common = common.Parent;
        return [new(XmlEditKind.Layout, describer._oldPaths.Of(common), null, null)];
    }

    private static string ValueOf(DocumentReader side, Place node) =>
        node.Kind is NodeKind.Attribute or NodeKind.Namespace or NodeKind.Text ? NodeText.Cut(node.Value) : NodeText.Of(new NodeWalker(side.Version, node.Label, node.Path), side.Version.Format);

    private static string PrologOf(DocumentFormat format) => NodeText.Cut(format.Declaration + format.Doctype);

    private static bool IsLayout(Place? node) => node is not { } present || present.Kind == NodeKind.Trivia || PackedRecord.IsIndentation(present.Kind, present.Utf8Value);

    /// <summary>True if that covers all that is below the label.</summary>
    private bool Compare(Label label, bool isWhole)
    {
        Place? old = _before.Find(label), fresh = _after.Find(label);
        if (label.IsDocument)
        {
            Note(label, XmlEditKind.Update, PrologOf(_before.Version.Format), PrologOf(_after.Version.Format));
            return false;
        }

        if ((old ?? fresh)?.Kind == NodeKind.Text && CompareAsValue(label.Parent))
            return true;
        if (IsLayout(old) && IsLayout(fresh))
            return true;
        if (old is { } was && fresh is { } now && was.Kind == now.Kind && !(isWhole && was.Kind == NodeKind.Element))
        {
            Note(label, XmlEditKind.Rename, $"{was.Name}", $"{now.Name}");
            Note(label, XmlEditKind.Update, NodeText.Cut(was.Value), NodeText.Cut(now.Value));
            return false;
        }

        if (!IsLayout(old))
            _found.Add((label, new(XmlEditKind.Delete, _oldPaths.Of(label), ValueOf(_before, old!.Value), null)));
        if (!IsLayout(fresh))
            _found.Add((label, new(XmlEditKind.Insert, _newPaths.Of(label), null, ValueOf(_after, fresh!.Value))));
        return true;
    }

    /// <summary>The text of an element that has nothing else in it is that element's value. False if it has more.</summary>
    private bool CompareAsValue(Label element)
    {
        if (!_before.HasSimpleContent(element, out var old) || !_after.HasSimpleContent(element, out var fresh))
            return false;
        if (_found is not [.., (var last, { Kind: XmlEditKind.Update })] || last != element)
            Note(element, XmlEditKind.Update, NodeText.Cut(old?.Value ?? ""), NodeText.Cut(fresh?.Value ?? ""));
        return true;
    }

    private void Note(Label label, XmlEditKind kind, string old, string fresh)
    {
        if (old != fresh)
            _found.Add((label, new(kind, _oldPaths.Of(label), old, fresh)));
    }

    /// <summary>An element that goes and one that comes with the same content have moved. An attribute that goes and comes has at most changed.</summary>
    private List<XmlEdit> WithMoves()
    {
        string? IdentityOf(DocumentReader side, Label label, string value) => side.Find(label)!.Value switch
        {
            { Kind: NodeKind.Element } when value.Length <= NodeText.MaxLength => string.Concat(value.Split('\n').Select(line => line.Trim())),
            { Kind: NodeKind.Attribute or NodeKind.Namespace } node => $"{label.Parent} {node.Kind} {node.Name}",
            _ => null,
        };

        var deletions = _found.Index().Where(found => found.Item.Edit.Kind == XmlEditKind.Delete).ToList();
        var edits = _found.ConvertAll<XmlEdit?>(found => found.Edit);
        var gone = deletions.GroupBy(found => IdentityOf(_before, found.Item.Label, found.Item.Edit.OldValue!) ?? "", found => found.Index).ToDictionary(same => same.Key, same => new Queue<int>(same));
        foreach (var (index, (label, inserted)) in _found.Index().Where(found => gone.Count > 0 && found.Item.Edit.Kind == XmlEditKind.Insert))
        {
            if (IdentityOf(_after, label, inserted.NewValue!) is not { } identity || !gone.TryGetValue(identity, out var same) || !same.TryDequeue(out int at))
                continue;
            var (from, deleted) = _found[at];
            edits[index] = null;
            edits[at] = !label.IsInTag ? MoveOf(from, label, deleted, inserted) : deleted.OldValue == inserted.NewValue ? null : new(XmlEditKind.Update, deleted.Path, deleted.OldValue, inserted.NewValue);
        }

        return [.. edits.OfType<XmlEdit>()];
    }

    private XmlEdit MoveOf(Label from, Label to, XmlEdit deleted, XmlEdit inserted) => from.Parent == to.Parent
        ? new(XmlEditKind.Move, deleted.Path, _oldPaths.ByPosition(from), _newPaths.ByPosition(to))
        : new(XmlEditKind.Move, deleted.Path, deleted.Path, inserted.Path);
}
