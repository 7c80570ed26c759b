using System.Text;

namespace ActorXml.Core.Documents;

/// <summary>Lookups in the indexes of one version.</summary>
internal static class IndexReader
{
    /// <summary>The elements with a name, in document order, from the first label that is not below <paramref name="from"/>.</summary>
    public static IEnumerable<Label> ElementsFrom(this DocumentVersion version, QName name, Label from)
    {
        if (!version.Synopsis.Names.TryFindExpanded(name, out int id))
            yield break;
        var start = IndexKey.OfElement(new(from.Length + 8), id, from.Bytes);
        int head = start.Length - from.Length;
        var cursor = new PageCursor(version.Elements.For(id));
        for (bool more = cursor.Seek(start.Written) && cursor.Key.StartsWith(start.Written[..head]); more; more = cursor.MoveNext() && cursor.Shared >= head)
            yield return new Label(cursor.Key[head..]);
    }

    /// <summary>The elements with a name that start before a label, nearest first.</summary>
    public static IEnumerable<Label> ElementsBefore(this DocumentVersion version, QName name, Label before)
    {
        if (!version.Synopsis.Names.TryFindExpanded(name, out int id))
            yield break;
        var key = IndexKey.OfElement(new(), id, before.Bytes);
        int head = key.Length - before.Length;
        var cursor = new PageCursor(version.Elements.For(id));
        while (cursor.SeekBefore(key.Written) && cursor.Key.StartsWith(key.Written[..head]))
        {
            var label = new Label(cursor.Key[head..]);
            IndexKey.OfElement(key, id, label.Bytes);
            yield return label;
        }
    }

    /// <summary>The first or last child element with a name. It passes over each other child's subtree in one step.</summary>
    public static Label? ChildNamed(this DocumentVersion version, Label parent, QName name, bool first)
    {
        for (var bound = first ? parent.Reserved : parent.Append([Division.AfterAll]); ;)
        {
            var hit = (first ? version.ElementsFrom(name, bound) : version.ElementsBefore(name, bound)).FirstOrDefault();
            if (!parent.IsAncestorOf(hit))
                return null;
            var child = hit.Prefix(Division.LevelEnd(hit.Bytes, parent.Length));
            if (child == hit)
                return child;
            bound = first ? child.Append([Division.AfterAll]) : child.Reserved;
        }
    }

    /// <summary>The attributes with this name that the index files under the text's hash, in document order and one at a time.</summary>
    public static IEnumerable<Place> AttributesFiledUnder(this DocumentReader reader, QName name, string text)
    {
        if (!reader.Version.Synopsis.Names.TryFindExpanded(name, out int id))
            yield break;
        var start = IndexKey.OfValue(new(12), id, Checksum.Of(Encoding.UTF8.GetBytes(text)), []);
        var cursor = new PageCursor(reader.Version.Values.For(id));
        for (bool more = cursor.Seek(start.Written) && cursor.Key.StartsWith(start.Written); more; more = cursor.MoveNext() && cursor.Shared >= start.Length)
            yield return reader.Find(new Label(cursor.Key[start.Length..])) ?? throw new StoreDamagedException("the value index names an attribute that does not exist");
    }

    /// <summary>The attributes within a subtree that have this name and value, in document order.</summary>
    public static List<Place> AttributesWithValue(this DocumentReader reader, QName name, string value, Label scope)
    {
        var hits = new List<Place>(1);
        if (!reader.Version.Synopsis.Names.TryFindExpanded(name, out int id))
            return hits;
        byte[] utf8 = Encoding.UTF8.GetBytes(value);
        var start = IndexKey.OfValue(new(scope.Length + 12), id, Checksum.Of(utf8), scope.Bytes).Written;
        var cursor = new PageCursor(reader.Version.Values.For(id));
        for (bool more = cursor.Seek(start) && cursor.Key.StartsWith(start); more; more = cursor.MoveNext() && cursor.Shared >= start.Length)
        {
            var hit = reader.Find(new Label(cursor.Key[(start.Length - scope.Length)..]))
                ?? throw new StoreDamagedException("the value index names an attribute that does not exist");
            if (hit.Utf8Value.SequenceEqual(utf8))
                hits.Add(hit);
        }

        return hits;
    }
}
