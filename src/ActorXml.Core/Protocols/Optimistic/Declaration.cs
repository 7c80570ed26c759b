using ActorXml.Core.Schema;

namespace ActorXml.Core.Protocols;

/// <summary>The operations that one transaction has declared, each on the plane that its document had then.</summary>
internal sealed class Declaration((string Document, CompiledOperation Operation)[] operations, XmlLimits limits)
{
    private readonly (string Document, CompiledOperation Operation)[] _operations = operations;

    /// <summary>The first conflict with a transaction that declared earlier. Where a plane has changed since, that one's operations move to the new plane.</summary>
    public DeclaredConflict? ConflictWith(Declaration earlier)
    {
        foreach (var (document, mine) in _operations)
        {
            foreach (ref var theirs in earlier._operations.AsSpan())
            {
                if (theirs.Document != document)
                    continue;
                if (theirs.Operation.Footprint.Plane != mine.Footprint.Plane)
                    theirs.Operation = Move(theirs.Operation, mine.Footprint.Plane);
                if (PairTest.Compare(mine, theirs.Operation) is { IsConflict: true } verdict)
                    return new(document, mine, theirs.Operation, verdict);
            }
        }

        return null;
    }

    /// <summary>Whether it conflicts with just what the other does.</summary>
    public bool IsSameAs(Declaration other) => _operations.Length == other._operations.Length && _operations.Zip(other._operations).All(pair =>
        pair.First.Document == pair.Second.Document && pair.First.Operation.Footprint == pair.Second.Operation.Footprint && pair.First.Operation.Values.SequenceEqual(pair.Second.Operation.Values));

    private CompiledOperation Move(CompiledOperation operation, Plane plane)
    {
        try
        {
            return operation.On(plane, limits);
        }
        catch (ActorXmlException)
        {
            return new(Footprint.OfEverything(plane, operation.Kind, operation.Footprint.Text, "a path for a document that has been replaced"), []);
        }
    }
}

internal sealed record DeclaredConflict(string Document, CompiledOperation Later, CompiledOperation Earlier, ConflictVerdict Verdict)
{
    public override string ToString() => $"it declared {Later} in '{Document}', against {Earlier}; {Verdict.Explanation}";
}
