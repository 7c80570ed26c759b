using System.Net;
using ActorXml.Core.Schema;

namespace ActorXml.Core.Documents;

/// <summary>
/// The sources being read: the document, and above it the entities that are open. Every expansion passes through here,
/// so this is where recursion is refused, expansion is counted and external files are fetched.
/// </summary>
internal sealed class InputStack(Scanner document, ParseOptions options)
{
    private readonly Dictionary<DtdEntity, Scanner> _scanners = new(ReferenceEqualityComparer.Instance);
    private readonly Dictionary<string, DtdEntity> _xhtml = [];
    private readonly Dictionary<string, string> _unreadable = [];
    private EntitySizes? _sizes;

    // The first part of the DTD that could not be read, with the reason.
    private string? _unread;

    public Scanner Current { get; private set; } = document;

    public XmlLimits Limits => options.Limits;

    public Dtd Dtd { get; } = new();

    public KeptFiles Files { get; } = new();

    public XmlDeclaration Declaration { get; init; } = XmlDeclaration.None;

    /// <summary>Whether the XHTML entities stand in for declarations that were not found.</summary>
    public bool KnowsXhtml { get; set; }

    /// <summary>Characters counted against <see cref="XmlLimits.MaxEntityExpansion"/>.</summary>
    public long Expanded { get; set; }

    public void Charge(long characters)
    {
        options.Cancellation.ThrowIfCancellationRequested();
        if ((Expanded += characters) > Limits.MaxEntityExpansion)
            throw Current.Error(LimitFaults.Expansion(Limits.MaxEntityExpansion));
    }

    /// <summary>The general entity of a reference that was just read.</summary>
    public DtdEntity Resolve(ReadOnlySpan<char> reference)
    {
        var name = reference[1..^1];
        var entity = Dtd.FindEntity(name) ?? (KnowsXhtml ? XhtmlEntity(name) : null);
        if (options.KeepsUnreadEntities && (entity is null ? _unread is not null : entity is { Value: null, Notation: null }))
            return new(name.ToString(), $"&#38;{name};");
        string? fault = entity switch
        {
            null when _unread is not null => $"is not declared in any part of the DTD that was read, and {_unread}",
            null when XhtmlEntity(name) is { Value: [var c] } => FormattableString.Invariant($"is not declared; it belongs to HTML, so write &#{(int)c}; instead, or declare it in a DOCTYPE"),
            null => "is not declared; declare it in the DOCTYPE, or write a plain '&' as &amp;",
            { Notation: not null } => "is unparsed, so only an attribute of type ENTITY can name it",
            { IsDeclaredExternally: true } when Declaration.Standalone == "yes" && Current.Location is null => "is declared outside a document that says standalone=\"yes\"",
            _ => null,
        };
        return fault is null ? entity! : throw Current.Error($"the entity '{Scanner.Excerpt(name)}' {fault}", -reference.Length);
    }

    public void Push(DtdEntity entity)
    {
        if ((_sizes ??= new EntitySizes(Dtd)).Of(entity) > Limits.MaxEntityExpansion - Expanded)
            throw Current.Error(LimitFaults.Expansion(Limits.MaxEntityExpansion));
        if (!TryPush(entity, out string whyNot))
            throw Current.Error($"the entity '{entity.Name}' is needed, but {whyNot}");
    }

    /// <summary>Opens a part of the DTD. One that cannot be read matters only if an entity turns out to be missing.</summary>
    public bool TryPushDeclarations(DtdEntity entity)
    {
        if (TryPush(entity, out string whyNot))
            return true;
        _unread ??= whyNot;
        Dtd.IsComplete = false;
        KnowsXhtml |= entity.PublicId?.Contains("XHTML", StringComparison.Ordinal) == true;
        return false;
    }

    public void Pop()
    {
        var closed = Current;
        Current = closed.Parent!;
        closed.Parent = null;
    }

    public static string Locate(string systemId, string? from)
    {
        bool isAbsolute = systemId.StartsWith('/') || systemId.Contains(':');
        return from is null || isAbsolute ? systemId : from[..(from.AsSpan().LastIndexOfAny('/', '\\') + 1)] + systemId;
    }

    private bool TryPush(DtdEntity entity, out string whyNot)
    {
        whyNot = "";
        if (!_scanners.TryGetValue(entity, out var scanner))
        {
            scanner = entity.Value is { } text ? new Scanner(text, null) { Entity = entity } : Load(entity, out whyNot);
            if (scanner is null)
                return false;
            _scanners[entity] = scanner;
        }

        if (scanner.Parent is not null)
            throw Current.Error($"the entity '{entity.Name}' refers to itself");
        scanner.Restart();
        Charge(scanner.Rest.Length);
        if (entity.Value is not null)
            scanner.Location = Current.Location;
        (scanner.Parent, Current) = (Current, scanner);
        return true;
    }

    private Scanner? Load(DtdEntity entity, out string whyNot)
    {
        string location = Locate(entity.SystemId!, entity.DeclaredIn);
        if (_unreadable.TryGetValue(location, out whyNot!))
            return null;
        whyNot = "no file is read for this document; import it from its file, or allow the folder that holds its DTD";
        long maxBytes = Math.Min(Limits.MaxEntityExpansion - Expanded, Array.MaxLength / 8) * 4 + 1024;
        if ((Files.All.GetValueOrDefault(location) ?? options.Files?.Read(location, maxBytes, out whyNot)) is not { } bytes)
        {
            _unreadable[location] = whyNot = $"'{location}' was not read because {whyNot}";
            return null;
        }

        Files.Keep(location, bytes);
        var decoder = new InputDecoder(new MemoryStream(bytes), location, isDocument: false, options.Cancellation);
        var file = new Scanner(decoder, location, int.MaxValue);
        while (file.Fill() && file.Rest.Length <= Limits.MaxEntityExpansion - Expanded)
        {
        }

        var declaration = decoder.Detected.Declaration;
        if (declaration.Version is not (null or "1.0") && declaration.Version != Declaration.Version)
            throw file.Error($"a file of XML version {declaration.Version} cannot be part of a document of version {Declaration.Version ?? "1.0"}");
        if (!decoder.AtEnd)
            Charge(file.Rest.Length);
        string text = XmlChars.NormalizeLineEnds(file.Rest.ToString());
        return new Scanner(text, location, XmlChars.NormalizeLineEnds(declaration.Text).Length) { Entity = entity, Location = location };
    }

    private DtdEntity? XhtmlEntity(ReadOnlySpan<char> name)
    {
        if (_xhtml.GetAlternateLookup<ReadOnlySpan<char>>().TryGetValue(name, out var known))
            return known;
        string text = WebUtility.HtmlDecode($"&{name};");
        return text.Length == 1 ? _xhtml[name.ToString()] = new DtdEntity(name.ToString(), text) : null;
    }
}
