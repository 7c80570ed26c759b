namespace ActorXml.Core.Documents;

/// <summary>A name as written. Equality includes the prefix; <see cref="Matches"/> is equality in the data model.</summary>
internal sealed record QName(string Prefix, string Local, string Uri)
{
    public const string XmlUri = "http://www.w3.org/XML/1998/namespace";
    public const string XmlnsUri = "http://www.w3.org/2000/xmlns/";

    /// <summary>The name of nodes that have none.</summary>
    public static readonly QName None = new("");

    public QName(string local)
        : this("", local, "")
    {
    }

    public bool Matches(QName other) => Local == other.Local && Uri == other.Uri;

    public override string ToString() => Prefix.Length == 0 ? Local : $"{Prefix}:{Local}";
}
