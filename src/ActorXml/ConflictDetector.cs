using System.Diagnostics.CodeAnalysis;
using ActorXml.Core.Schema;
using ActorXml.Files;

namespace ActorXml;

/// <summary>
/// Tells from a DTD alone whether two operations can conflict. It needs no store and no document, and may be used from any
/// thread. It never calls a pair free that conflicts in some valid document; what it cannot analyse is a conflict.
/// </summary>
public sealed class ConflictDetector
{
    private readonly Plane _plane;
    private readonly ConflictDetectorOptions _options;
    private readonly QueryRunner _queries;

    private ConflictDetector(Stream input, string? path, ConflictDetectorOptions? options)
    {
        _options = options ?? new();
        var dtd = Dtd.Parse(input, new(path ?? "DTD", _options.Limits) { Files = new AllowedFiles(path, []) });
        _plane = dtd.IsComplete
            ? Core.Schema.Plane.Of(dtd, _options.Root is { } root ? [root] : [])
            : throw new ActorXmlException("The DTD uses a parameter entity that is not declared, or whose file is not beside it, so some of its rules are unknown.");
        _queries = new(_options.Limits);
    }

    /// <summary>The nodes of the PRE/POST plane, in preorder.</summary>
    public IReadOnlyList<PlaneNode> Plane => Array.AsReadOnly(_plane.Nodes);

    /// <summary>Reads a DTD file, with the files beside it that it includes.</summary>
    public static ConflictDetector Load(string dtdPath, ConflictDetectorOptions? options = null) => FileErrors.Guard($"read '{dtdPath}'", () =>
    {
        using var file = InputFiles.Open(dtdPath);
        return new ConflictDetector(file, dtdPath, options);
    });

    /// <summary>Reads a DTD from a stream, which can include no files.</summary>
    public static ConflictDetector Load(Stream dtd, ConflictDetectorOptions? options = null) => new(dtd ?? throw new ArgumentNullException(nameof(dtd)), null, options);

    /// <summary>Evaluates an XPath from the document node on the plane. It throws if the DTD cannot match it.</summary>
    public CompiledOperation Compile(OperationKind kind, [StringSyntax(XmlExpression.XPath)] XmlExpression path) => _queries.Compile(_plane, kind, path);

    /// <summary>Whether the order of two operations that this detector has compiled can matter, and why.</summary>
    public ConflictVerdict Compare(CompiledOperation first, CompiledOperation second)
    {
        ArgumentNullException.ThrowIfNull(first);
        ArgumentNullException.ThrowIfNull(second);
        return first.Footprint.Plane == _plane && second.Footprint.Plane == _plane
            ? PairTest.Compare(first, second, _options.ConservativeDelete)
            : throw new ActorXmlException("An operation can only be compared by the detector that compiled it.");
    }
}
