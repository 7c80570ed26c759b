// The version before the edits keeps every rule. So a rule can only be broken by a target that is new or has a changed field,
// or by a keyref's target that names a key which has gone. Each is settled by searching the value index for one value, and
// that search is all that other writers of keys can meet.

using System.Text;
using System.Xml.Schema;
using ActorXml.Core.Accesses;
using ActorXml.Core.Documents;

namespace ActorXml.Core.Schema;

/// <summary>Holds one transaction's changes to one key and the keyrefs that refer to it.</summary>
internal sealed class KeyCheck(CheckedView view, KeyReader reader, KeyRules schema, KeyRule key)
{
    private readonly KeyRule[] _rules = [key, .. key.Referrers];
    private readonly HashSet<(KeyRule Rule, Label Scope, Label Target)> _checked = [];

    // The texts of a key with one field that are known to be there now, and those that may have gone.
    private readonly HashSet<(Label Scope, string Text)> _present = [];
    private readonly HashSet<(Label Scope, int Field, string Text)> _doubted = [];

    /// <summary>False if the index cannot settle it.</summary>
    /// <param name="changes">The changes, whose elements and values are valid in themselves.</param>
    /// <param name="subtrees">Those that are new, or in which paths or types may have changed.</param>
    public bool TryRun(ChangeSet changes, List<Label> subtrees)
    {
        foreach (var root in subtrees)
            CheckSubtree(view.Named(root), isNew: changes.Inserted.Contains(root));
        foreach (var changed in changes.Nodes)
        {
            for (var element = changed.Place; !element.Label.IsDocument; element = view.ParentOf(element))
                CheckIfTarget(element);
        }

        if (key.Referrers.Count > 0)
            CheckRemovals(changes.Writes);
        return !reader.IsInDoubt;
    }

    private static string Quote(KeyField[] fields) => string.Join(", ", fields.Select(field => CheckedView.Quote(field.Text.Trim())));

    private void CheckSubtree(Place root, bool isNew)
    {
        for (var walker = view.Walk(root); !reader.IsInDoubt && view.Advance(walker);)
        {
            var node = walker.Place;
            if (node.Kind == NodeKind.Element)
                CheckIfTarget(node);
            if (isNew || key.Referrers.Count == 0)
                continue;
            foreach (int field in FieldsNamed(name => name.Matches(node.Kind, node.Name)))
                Doubt(node.Label, field, view.ItemOf(node).StringValue);
        }
    }

    private void CheckIfTarget(Place element)
    {
        foreach (var rule in _rules.Where(rule => rule.MaySelect(element.Path)))
        {
            foreach (var scope in reader.ScopesAbove(element.Label, rule).Where(scope => rule.Selects(scope.Depth, element.Path)))
                Check(rule, scope, view.ItemOf(element));
        }
    }

    private void Check(KeyRule rule, StoredItem scope, StoredItem target)
    {
        if (reader.IsInDoubt || !_checked.Add((rule, scope.Label, target.Label)))
            return;
        string? fault = reader.FieldsOf(target, rule) switch
        {
            null => rule.Constraint is XmlSchemaKey ? $"the key '{rule.Name}' must have a value in each of its fields, but one is missing" : null,
            var fields => rule == key ? FaultOfKey(scope, target, fields) : FaultOfReference(rule, scope, fields),
        };
        if (fault is not null && !reader.IsInDoubt)
            throw view.Fault(target.Label, fault);
    }

    private string? FaultOfKey(StoredItem scope, StoredItem target, KeyField[] fields)
    {
        if (fields is [var only])
            _present.Add((scope.Label, only.Text));
        return reader.TargetsWith(scope, key, fields).FirstOrDefault(found => found.Label != target.Label) is { } other
            ? $"the value {Quote(fields)} must be unique under '{key.Name}', but {view.PathOf(other.Label)} has it too"
            : null;
    }

    private string? FaultOfReference(KeyRule keyref, StoredItem scope, KeyField[] fields) =>
        reader.TargetsWith(scope, key, fields).Any() ? null : $"the keyref '{keyref.Name}' must match a key of '{key.Name}', but none has the value {Quote(fields)}";

    private void CheckRemovals(List<Access> writes)
    {
        foreach (var write in writes.Where(write => write is { Kind: AccessKind.WriteValued, Removes: true } or { Kind: AccessKind.WriteValued, Values: null, Cause: AccessKind.SetValue }))
        {
            foreach (int field in FieldsNamed(name => write.Key == NameKey.Of(name.Kind == NodeKind.Attribute ? Facet.AttributeValue : Facet.ElementValue, name.Local!, name.Uri)))
                Doubt(write.Label, field, write.Values is WrittenValue old ? Encoding.UTF8.GetString(old.Utf8) : null);
        }

        foreach (var (label, field, text) in _doubted)
        {
            KeyKind[] kinds = [.. key.NamesOf(field).SelectMany(schema.KindsOf).Distinct()];
            reader.IsInDoubt |= kinds.Length == 0;
            byte[] utf8 = Encoding.UTF8.GetBytes(text);

            // A key that was taken away and put back is the same value, unless its type could read the same text otherwise.
            if (kinds is [not KeyKind.Other] && Spaces.Collapsed(utf8) is null && _present.Contains((label, text)))
                continue;
            var scope = view.Tree.Find(label)!;
            foreach (var keyref in key.Referrers)
            {
                foreach (var target in kinds.SelectMany(kind => reader.TargetsNear(scope, keyref, field, kind, utf8)))
                    Check(keyref, scope, target);
            }
        }
    }

    private IEnumerable<int> FieldsNamed(Func<NodeTest, bool> isName) => Enumerable.Range(0, key.Fields.Length).Where(field => key.NamesOf(field).Any(isName));

    /// <summary>Notes that a node may have been a field of the key with this text. Null stands for a text that is not known.</summary>
    private void Doubt(Label node, int field, string? text)
    {
        foreach (var scope in reader.ScopesAbove(node, key))
        {
            reader.IsInDoubt |= text is null;
            if (text is not null)
                _doubted.Add((scope.Label, field, text));
        }
    }
}
