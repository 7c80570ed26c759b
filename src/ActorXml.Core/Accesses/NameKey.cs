using ActorXml.Core.Documents;

namespace ActorXml.Core.Accesses;

/// <summary>What a search asks about a name. Each is locked apart from the others.</summary>
internal enum Facet : byte
{
    /// <summary>Which nodes have it.</summary>
    Name,

    /// <summary>The values of its elements. Any change of an element's child list changes this.</summary>
    ElementValue,
    AttributeValue,

    /// <summary>Which elements are renamed to it or from it, so that what is below them enters or leaves a path.</summary>
    Renamed,

    /// <summary>Whether two siblings have it.</summary>
    Repeated,

    /// <summary>Which elements there are, of whatever name.</summary>
    AnyElement,

    /// <summary>In a validated document, the IDs, in attributes of whatever name.</summary>
    Id,
    Reference,

    /// <summary>Which attributes its elements have.</summary>
    Tag,

    /// <summary>The namespace declarations of elements that are there already, of whatever name.</summary>
    Namespaces,
}

/// <summary>
/// A facet of a name in one number: the hash of the local name, the facet, and the hash of the namespace, which may stand
/// for any. A collision only adds a needless conflict.
/// </summary>
internal static class NameKey
{
    private const int NamespaceBits = 28;
    private const long AnyNamespace = (1L << NamespaceBits) - 1;

    public static long Of(QName name) => Of(Facet.Name, name.Local, name.Uri);

    public static long Of(Facet facet, string local, string? uri) =>
        ((long)LocalPartOf(local) << 32) | ((long)facet << NamespaceBits) | (uri is null ? AnyNamespace : Checksum.OfText(uri) & AnyNamespace);

    public static int LocalPartOf(string local) => (int)Checksum.OfText(local);

    public static int LocalPartOf(long key) => (int)(key >> 32);

    public static Facet FacetOf(long key) => (Facet)((key >> NamespaceBits) & 0xF);

    public static long WithFacet(long key, Facet facet) => (key & ~(0xFL << NamespaceBits)) | ((long)facet << NamespaceBits);

    /// <summary>The same for all keys that can meet.</summary>
    public static long InAnyNamespace(long key) => key | AnyNamespace;

    public static bool Meet(long one, long other) => one == other || one == InAnyNamespace(other) || other == InAnyNamespace(one);

    /// <summary>Says in a user's words what a key stands for.</summary>
    public static string Describe(long key, string? name, ValueSet? values)
    {
        string which = values switch { null => "with any value", WrittenValue => $"with the value {values}", _ => $"{values}" };
        return FacetOf(key) switch
        {
            Facet.Name => $"elements named {name}",
            Facet.ElementValue when name == "" => "the nodes beside the root element",
            Facet.ElementValue => $"{name} elements {which}",
            Facet.AttributeValue => $"@{name} attributes {which}",
            Facet.Renamed => $"renames to or from {name}",
            Facet.Repeated => $"a second {name} in one element",
            Facet.AnyElement => "elements of any name",
            Facet.Tag => $"which attributes {name} elements have",
            Facet.Namespaces => "namespace declarations",
            Facet.Id => $"IDs {which}",
            _ => $"references {which}",
        };
    }
}
