using System.Text.RegularExpressions;
using ActorXml.Core.Transactions;

namespace ActorXml.Http;

/// <summary>The body of a refusal. The detail is the exception's whole message.</summary>
internal sealed partial record Problem(int Status, string Detail, string? Reason, string? Code, int Line, int Column, string? Path, long? OldestVersion)
{
    /// <summary>The names of members that the server writes and that are read here.</summary>
    public const string BeforeImportMember = "beforeImport", DetailsMember = "details", ExistingMember = "existing";

    public bool BeforeImport { get; init; }

    /// <summary>Of a merge's conflicts.</summary>
    public IReadOnlyList<XmlConflict>? Details { get; init; }

    /// <summary>The name that is taken.</summary>
    public string? Existing { get; init; }

    public ActorXmlException ToException(string? document) => this switch
    {
        { Reason: not null } when Enum.TryParse<AbortReason>(Reason, out var reason) => new TransactionAbortedException(reason, After(": ")[..^1]),
        { Code: not null } => new QueryException(Code, Detail, Detail, Line, Column, 0),
        { OldestVersion: { } oldest } => new VersionGoneException(Detail, oldest) { IsBeforeImport = BeforeImport },
        { Details: not null } => new MergeConflictException(Details, Detail),
        { Existing: not null } => new DocumentExistsException(Existing, Detail),
        { Path: not null } when InvalidName().Match(Detail) is { Success: true } named => new InvalidDocumentException(named.Groups[1].Value, Path, After($"{Path}: ")[..^1]),
        { Status: 404 } when document is not null && Detail.StartsWith("There is no document", StringComparison.Ordinal) => new DocumentNotFoundException(document, Detail),

        // The only precondition that is sent is an import's, that the name is free.
        { Status: 412 } when document is not null => DocumentNames.Taken(document),
        { Status: 504 } => new CommitUnknownException(After(": ")),
        _ => new ActorXmlException(Detail),
    };

    [GeneratedRegex("^The document '(.*?)' is not valid at ")]
    private static partial Regex InvalidName();

    private string After(string mark) => Detail.Split(mark, 2)[^1];
}
