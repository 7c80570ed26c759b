namespace ActorXml.Analyzers;

/// <summary>Every rule. Each has a section in docs/analyzers.md.</summary>
internal static class Rules
{
    private const string Usage = "Usage", Security = "Security", Reliability = "Reliability";

    public static readonly DiagnosticDescriptor Syntax = new(
        "AXML001", "The expression does not parse", "Correct this {0} at line {1}, column {2}: {3}", Usage, DiagnosticSeverity.Warning, true);

    public static readonly DiagnosticDescriptor Spliced = new(
        "AXML002", "A value is spliced into an expression",
        "A value is spliced into this expression's text, where it can change the meaning. Pass one interpolated string directly, or hold it in an XmlExpression, so that its holes are bound as values.",
        Security, DiagnosticSeverity.Warning, true);

    public static readonly DiagnosticDescriptor QuotedHole = new(
        "AXML003", "A hole stands where it is not bound",
        "This hole stands inside quotes, a comment or element content, where its value is not used. Remove the quotes or, in a constructor, enclose it in literal braces.",
        Usage, DiagnosticSeverity.Warning, true);

    public static readonly DiagnosticDescriptor NeverCommitted = new(
        "AXML004", "The transaction is never committed",
        "This transaction is never committed, so its changes are lost and its reads unconfirmed. Await CommitAsync at its end, or use RunAsync.",
        Reliability, DiagnosticSeverity.Warning, true);

    public static readonly DiagnosticDescriptor NeverDisposed = new(
        "AXML005", "The transaction is never disposed",
        "This transaction is never disposed, so after an exception it keeps its locks. Declare it with 'await using', or use RunAsync.",
        Reliability, DiagnosticSeverity.Warning, true);

    public static readonly DiagnosticDescriptor Escapes = new(
        "AXML006", "A transaction or node escapes its closure",
        "A transaction or node leaves the {0} closure here, but is of no use once that ends. Return a value instead, such as from GetTextAsync or ToXElementAsync.",
        Reliability, DiagnosticSeverity.Warning, true);

    public static readonly DiagnosticDescriptor UsedAfterEnd = new(
        "AXML007", "A transaction or node is used after the transaction ended",
        "{0} is called after '{1}' has ended. Move the call before the end, or into a new transaction.",
        Reliability, DiagnosticSeverity.Warning, true);

    public static readonly DiagnosticDescriptor SideEffect = new(
        "AXML008", "A closure that may be retried has a side effect",
        "{0} may run this closure several times, and an abort does not undo {1}. Do it after the call, from a value that the closure returns or the store holds.",
        Reliability, DiagnosticSeverity.Warning, true);

    public static readonly DiagnosticDescriptor NotAwaited = new(
        "AXML009", "A call is not awaited",
        "{0} is not awaited, so it may run late and its result or failure is lost. Await it.",
        Reliability, DiagnosticSeverity.Warning, true);

    public static readonly DiagnosticDescriptor Blocked = new(
        "AXML010", "A call is blocked on",
        "Blocking on {0} holds a thread while it waits for locks, which can starve the store's actors. Await it.",
        Reliability, DiagnosticSeverity.Warning, true);

    public static readonly DiagnosticDescriptor Nested = new(
        "AXML011", "A second transaction is opened inside RunAsync",
        "{0} opens a second transaction on the same store, which commits by itself and can wait for this closure's locks. Use the closure's transaction, or move the call out.",
        Reliability, DiagnosticSeverity.Warning, true);

    public static ImmutableArray<DiagnosticDescriptor> WithFixes => [Spliced, QuotedHole, NeverCommitted, NeverDisposed, NotAwaited, Blocked, Nested];
}
