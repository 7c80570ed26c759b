// The value index files an attribute under its whole value. In a validated document, an attribute that may be an ID or
// refer to one is also filed under each of its tokens, so that one name in an IDREFS list is found without a scan.
// Searches and writes meet on keys made of the role and the token alone, whatever the attribute is called.

using System.Text;
using ActorXml.Core.Accesses;
using ActorXml.Core.Documents;

namespace ActorXml.Core.Schema;

/// <summary>The attributes of a schema that may hold IDs or references, known by local name since their type depends on their element.</summary>
internal sealed class IdTokens
{
    private static readonly char[] Separators = [.. XmlChars.WhiteSpace];

    private readonly HashSet<string> _ids = [], _references = [];

    public static string[] Split(string value) => value.Split(Separators, StringSplitOptions.RemoveEmptyEntries);

    /// <summary>Files the tokens of a whole document.</summary>
    public void FileAll(DocumentVersion version, ValueFiler filer)
    {
        for (var walker = new NodeWalker(version); _ids.Count + _references.Count > 0 && walker.Read();)
            File(new(walker.Path, walker.LabelBytes, walker.Utf8Value), filer);
    }

    /// <summary>Whether a value index that was built for the one serves the other.</summary>
    public bool FilesLike(IdTokens other) => _ids.Union(_references).ToHashSet().SetEquals(other._ids.Union(other._references));

    public void Declare(IdRole role, string localName)
    {
        if (role != IdRole.None)
            NamesOf(role).Add(localName);
    }

    /// <summary>Files an attribute under its tokens, unless its whole value is the only one.</summary>
    public void File(in NodeValue value, ValueFiler filer)
    {
        string name = value.Path.Name.Local;
        if (value.Path.Kind != NodeKind.Attribute || !(_ids.Contains(name) || _references.Contains(name)) || !value.Utf8.ContainsAny(" \t\r\n"u8))
            return;
        foreach (string token in Split(Encoding.UTF8.GetString(value.Utf8)).Distinct())
            filer.FileText(value, ValueOrder.Token, Encoding.UTF8.GetBytes(token));
    }

    /// <summary>The IDs and references that are written when an attribute gains or loses a value. Null stands for any.</summary>
    public IEnumerable<(Facet Facet, WrittenValue? Token)> WrittenBy(QName attribute, byte[]? value) =>
        from role in (IdRole[])[IdRole.Id, IdRole.Reference]
        where NamesOf(role).Contains(attribute.Local)
        from token in value is null ? [null] : Array.ConvertAll<string, WrittenValue?>(Split(Encoding.UTF8.GetString(value)), token => new(Encoding.UTF8.GetBytes(token), comesOrGoes: true))
        select (FacetOf(role), token);

    /// <summary>Adds every token in a subtree, or in one attribute, that may be an ID.</summary>
    public void CollectIds(NodeWalker walker, ICollection<string> ids)
    {
        while (_ids.Count > 0 && walker.Read())
        {
            if (walker.Kind == NodeKind.Attribute && _ids.Contains(walker.Name.Local))
                Array.ForEach(Split(Encoding.UTF8.GetString(walker.Utf8Value)), ids.Add);
        }
    }

    /// <summary>The attributes that hold a token and have a name that may give it this role.</summary>
    public IEnumerable<Label> Find(CheckedView view, IdRole role, string token) => view.AttributesWithToken(FacetOf(role), NamesOf(role), token);

    private static Facet FacetOf(IdRole role) => role == IdRole.Id ? Facet.Id : Facet.Reference;

    private HashSet<string> NamesOf(IdRole role) => role == IdRole.Id ? _ids : _references;
}
