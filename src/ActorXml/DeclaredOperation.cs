using System.Diagnostics.CodeAnalysis;

namespace ActorXml;

/// <summary>Something that a transaction says it will do. See <see cref="TransactionOptions.Declared"/>.</summary>
/// <param name="Document">The document's name.</param>
/// <param name="Kind">What it does.</param>
/// <param name="Path">An XPath from the document node. The holes of an interpolated string are bound as values.</param>
public sealed record DeclaredOperation(string Document, OperationKind Kind, [StringSyntax(XmlExpression.XPath)] XmlExpression Path)
{
    /// <summary>It reads these nodes, with everything in them.</summary>
    public static DeclaredOperation Read(string document, [StringSyntax(XmlExpression.XPath)] XmlExpression path) => new(document, OperationKind.Read, path);

    /// <summary>It adds nodes. The path's last step names the new child.</summary>
    public static DeclaredOperation Insert(string document, [StringSyntax(XmlExpression.XPath)] XmlExpression path) => new(document, OperationKind.Insert, path);

    /// <summary>It removes these nodes.</summary>
    public static DeclaredOperation Delete(string document, [StringSyntax(XmlExpression.XPath)] XmlExpression path) => new(document, OperationKind.Delete, path);

    /// <summary>It may read and change anything in these nodes.</summary>
    public static DeclaredOperation Replace(string document, [StringSyntax(XmlExpression.XPath)] XmlExpression path) => new(document, OperationKind.Replace, path);

    internal static string DocumentOf(DeclaredOperation? operation) => operation?.Document ?? throw new ActorXmlException("A declared operation must name its document.");
}
