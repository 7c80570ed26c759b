using ActorXml.Actors;
using ActorXml.Core.Protocols;
using ActorXml.Core.Schema;
using ActorXml.Core.Transactions;

namespace ActorXml.Transactions;

/// <summary>Compiles declared operations on the caller's thread, so that the ordering actor only compares them.</summary>
internal static class Declarations
{
    /// <summary>Null if the transaction declares nothing.</summary>
    public static Declaration? Of(Engine engine, TransactionOptions options)
    {
        if (options.Declared is not { Count: > 0 } declared)
            return null;
        if (!engine.Protocol.ReadsSnapshot)
            throw new ActorXmlException($"The option {nameof(options.Declared)} does not apply to {engine.Options.Protocol}. It belongs to {nameof(Protocol.Optimistic)}.");

        var (documents, limits) = (engine.Published.Head.Documents, engine.Options.Limits);
        return new([.. declared.Select(operation =>
        {
            string name = operation?.Document ?? throw new ActorXmlException("A declared operation must name its document.");
            var document = documents.GetValueOrDefault(name) ?? throw DocumentNames.Unknown(name, documents.Keys);
            return (name, Compile(Plane.Of(document.Content), operation.Kind, operation.Path, engine.Queries, limits));
        })], limits);
    }

    public static CompiledOperation Compile(Plane plane, OperationKind kind, in XmlExpression path, QueryRunner queries, XmlLimits limits)
    {
        var footprint = plane.FootprintOf(kind, path.Text, limits);

        // A hole inside quotes is refused here as in a query.
        if (path.Holes > 0)
            queries.Compile(path, footprint.Language);
        return new(footprint, path.Variables);
    }
}
