using System.Collections.Immutable;
using System.Composition;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CodeActions;
using Microsoft.CodeAnalysis.CodeFixes;

namespace ActorXml.Analyzers.CodeFixes;

/// <summary>Offers the <see cref="Fix"/> that a diagnostic carries.</summary>
[ExportCodeFixProvider(LanguageNames.CSharp, Name = "ActorXml")]
[Shared]
public sealed class FixProvider : CodeFixProvider
{
    /// <inheritdoc/>
    public override ImmutableArray<string> FixableDiagnosticIds { get; } = [.. Rules.WithFixes.Select(rule => rule.Id)];

    /// <inheritdoc/>
    public override FixAllProvider GetFixAllProvider() => WellKnownFixAllProviders.BatchFixer;

    /// <inheritdoc/>
    public override Task RegisterCodeFixesAsync(CodeFixContext context)
    {
        foreach (var diagnostic in context.Diagnostics)
        {
            if (Fix.Of(diagnostic) is { } fix)
                context.RegisterCodeFix(CodeAction.Create(fix.Title, cancellationToken => ApplyAsync(context.Document, fix, cancellationToken), equivalenceKey: diagnostic.Id), diagnostic);
        }

        return Task.CompletedTask;
    }

    private static async Task<Document> ApplyAsync(Document document, Fix fix, CancellationToken cancellationToken) =>
        document.WithText((await document.GetTextAsync(cancellationToken).ConfigureAwait(false)).WithChanges(fix.Edits));
}
