using ActorXml.Core.Documents;

namespace ActorXml.Core.Query;

/// <summary>The namespaces that the query declares at one place, for names that it computes while it runs.</summary>
internal sealed class NameScope(IReadOnlyDictionary<string, string> declared)
{
    public QName Resolve(Run run, Item item, bool isElement, string invalidCode = "XQDY0074", string? unboundCode = null)
    {
        if (item.Type == ItemType.QName)
            return item.AsQName;
        if (item.Type is not (ItemType.String or ItemType.Untyped))
            throw run.Error(ErrorCodes.Type, $"A name must be a string or an xs:QName, but this is {item.TypeName}.");
        if (!Lexical.TrySplitQName(item.StringValue.Trim(Lexical.Spaces), out string prefix, out string local))
            throw run.Error(invalidCode, $"'{item.StringValue}' is not a valid name.");
        if (prefix.Length == 0 && !isElement)
            return new QName(local);

        string? uri = declared.GetValueOrDefault(prefix) ?? new OuterNamespaces(Language.XQuery, run.Context, run.Start).UriOf(prefix);
        return uri is null || (uri.Length == 0 && prefix.Length > 0) ? throw run.Error(unboundCode ?? invalidCode, OuterNamespaces.Unbound(prefix)) : new QName(prefix, local, uri);
    }
}
