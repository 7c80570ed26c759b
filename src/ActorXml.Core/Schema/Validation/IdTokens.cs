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
    private static readonly QName AnyId = new("#ID"), AnyReference = new("#IDREF");
    private static readonly char[] Separators = [.. XmlChars.WhiteSpace];

    private readonly HashSet<string> _ids = [], _references = [];

    public static string[] Split(string value) => value.Split(Separators, StringSplitOptions.RemoveEmptyEntries);

    /// <summary>Adds the entries for tokens to an index that has those for whole values.</summary>
    public static PageTree AddAll(DocumentVersion version, PageTree values)
    {
        if (version.IdTokens is not { } tokens || tokens._ids.Count + tokens._references.Count == 0)
            return values;
        var (key, pages) = (new ByteWriter(), new PageEditor());
        for (var walker = new NodeWalker(version); walker.Read();)
        {
            foreach (uint hash in walker.Kind == NodeKind.Attribute ? tokens.FurtherHashes(walker.Name, walker.Utf8Value) : [])
                values = pages.Put(values, IndexKey.OfValue(key, walker.Path.IndexName, hash, walker.LabelBytes).Written, []);
        }

        return values;
    }

    public void Declare(IdRole role, string localName)
    {
        if (role != IdRole.None)
            NamesOf(role).Add(localName);
    }

    /// <summary>Where the index files an attribute besides under its value.</summary>
    public uint[] FurtherHashes(QName attribute, ReadOnlySpan<byte> value) =>
        (_ids.Contains(attribute.Local) || _references.Contains(attribute.Local)) && value.ContainsAny(" \t\r\n"u8)
            ? Array.ConvertAll(Split(Encoding.UTF8.GetString(value)), token => Checksum.Of(Encoding.UTF8.GetBytes(token)))
            : [];

    /// <summary>The keys that are written when an attribute gains or loses a value.</summary>
    public IEnumerable<long> KeysOf(QName attribute, string value) =>
        TokensOf(IdRole.Id, attribute, value).Select(token => KeyOf(IdRole.Id, token))
            .Concat(TokensOf(IdRole.Reference, attribute, value).Select(token => KeyOf(IdRole.Reference, token)));

    /// <summary>Adds every token in a subtree, or in one attribute, that may be an ID.</summary>
    public void CollectIds(DocumentVersion version, in Place root, ICollection<string> ids)
    {
        for (var walker = new NodeWalker(version, root.Label, root.Path); _ids.Count > 0 && walker.Read();)
        {
            if (walker.Kind == NodeKind.Attribute && _ids.Contains(walker.Name.Local))
                Array.ForEach(Split(Encoding.UTF8.GetString(walker.Utf8Value)), ids.Add);
        }
    }

    /// <summary>The attributes that hold a token and have a name that may give it this role.</summary>
    public IEnumerable<Place> Find(CheckedView view, IdRole role, string token)
    {
        view.Note(new Access(AccessKind.ReadValued, Label.Document) { Axis = Axis.Descendant, Key = KeyOf(role, token) });
        var names = NamesOf(role);
        return view.Tree.Version.Synopsis.Names.ToArray().Where(name => name.Prefix.Length == 0 && names.Contains(name.Local))
            .SelectMany(name => view.Reader.AttributesFiledUnder(name, token))
            .Where(attribute => Split(attribute.Value).Contains(token));
    }

    private static long KeyOf(IdRole role, string token) => Access.KeyOf(role == IdRole.Id ? AnyId : AnyReference, token);

    private HashSet<string> NamesOf(IdRole role) => role == IdRole.Id ? _ids : _references;

    private string[] TokensOf(IdRole role, QName attribute, string value) => NamesOf(role).Contains(attribute.Local) ? Split(value) : [];
}
