using System.Xml.Schema;

namespace ActorXml.Core.Schema;

/// <summary>An xs:any, whose namespaces System.Xml shows only as they were written.</summary>
internal sealed class XsdWildcard
{
    public XsdWildcard(XmlSchemaAny any)
    {
        XmlSchemaObject? owner = any;
        while (owner is not (null or XmlSchema))
            owner = owner.Parent;
        string target = (owner as XmlSchema)?.TargetNamespace ?? "";
        string[] written = IdTokens.Split(any.Namespace ?? "##any");
        AllowsUnlisted = written is [] or ["##any" or "##other"];
        Listed = written switch
        {
            ["##any"] => [],
            ["##other"] => [target, ""],
            _ => Array.ConvertAll(written, name => name switch { "##local" => "", "##targetNamespace" => target, _ => name }),
        };
        Processing = any.ProcessContents == XmlSchemaContentProcessing.None ? XmlSchemaContentProcessing.Strict : any.ProcessContents;
    }

    /// <summary>Whether the listed namespaces are those that it refuses rather than those that it allows.</summary>
    public bool AllowsUnlisted { get; }

    public string[] Listed { get; }

    public XmlSchemaContentProcessing Processing { get; }

    public bool Allows(string uri) => Listed.Contains(uri) != AllowsUnlisted;
}
