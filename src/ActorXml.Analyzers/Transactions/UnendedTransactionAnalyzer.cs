using Microsoft.CodeAnalysis.CSharp;
using Microsoft.CodeAnalysis.CSharp.Syntax;

namespace ActorXml.Analyzers.Transactions;

/// <summary>AXML004 and AXML005. A transaction that is handed to other code may be ended there, so it is left alone.</summary>
[DiagnosticAnalyzer(LanguageNames.CSharp)]
public sealed class UnendedTransactionAnalyzer() : ActorXmlAnalyzer([Rules.NeverCommitted, Rules.NeverDisposed], OperationKind.Invocation)
{
    private protected override void Analyze(OperationAnalysisContext context)
    {
        var begin = (IInvocationOperation)context.Operation;
        if (!begin.Is(Api.Store, "BeginAsync") || begin.Adapted().Parent is not IAwaitOperation awaited)
            return;
        var location = begin.Syntax.GetLocation();
        if (awaited.LocalGiven() is not { } local)
        {
            if (awaited.Parent is IExpressionStatementOperation or ISimpleAssignmentOperation { Target: IDiscardOperation })
                Report(context, Rules.NeverDisposed, location);
            return;
        }

        var uses = awaited.ReadsOf(local).Select(read => read.Adapted()).ToList();
        var calls = uses.Select(CallOn).OfType<IInvocationOperation>().ToList();
        if (uses.Exists(use => CallOn(use) is null && !IsUsingResource(use) && !IsTest(use)))
            return;
        var statement = (awaited.Parent as IVariableInitializerOperation)?.Syntax.Parent?.Parent?.Parent;
        if (!calls.Exists(call => call.TargetMethod.Name == "CommitAsync" || (call.TargetMethod.Name == "RollbackAsync" && !IsCleanup(call, awaited))))
            Report(context, Rules.NeverCommitted, location, local.IsUsing ? AddCommit(statement, local, begin.SemanticModel!) : null);
        if (!local.IsUsing && !uses.Exists(IsUsingResource) && !calls.Exists(call => call.TargetMethod.Name == "DisposeAsync"))
            Report(context, Rules.NeverDisposed, location, awaited.ValuesOf(local).Count == 1 ? AddUsing(statement) : null);
    }

    private static IInvocationOperation? CallOn(IOperation use) => (use.Parent is IConditionalAccessOperation access ? access.WhenNotNull : use.Parent) as IInvocationOperation;

    private static bool IsUsingResource(IOperation use) => use.Parent is IUsingOperation || use.LocalGiven() is { IsUsing: true };

    private static bool IsTest(IOperation use) => use.Parent is IIsPatternOperation or IBinaryOperation or IConversionOperation { Parent: IBinaryOperation };

    /// <summary>A rollback on the ordinary path says that no commit is meant. One in a handler does not.</summary>
    private static bool IsCleanup(IOperation rollback, IOperation begin) =>
        rollback.Syntax.Ancestors().Any(node => node is CatchClauseSyntax or FinallyClauseSyntax && !node.Span.Contains(begin.Syntax.Span));

    private static Fix? AddUsing(SyntaxNode? statement) => statement is LocalDeclarationStatementSyntax { Declaration.Variables.Count: 1, Parent: BlockSyntax or GlobalStatementSyntax }
        ? new("Declare it with 'await using'", Fix.Insert(statement.SpanStart, "await using "))
        : null;

    /// <summary>Only where control has no other way out of the transaction's scope than its end.</summary>
    private static Fix? AddCommit(SyntaxNode? statement, ILocalSymbol local, SemanticModel model)
    {
        var scope = statement switch
        {
            UsingStatementSyntax { Statement: BlockSyntax block } => block.Statements.ToList(),
            LocalDeclarationStatementSyntax { Parent: BlockSyntax block } => [.. block.Statements.SkipWhile(other => other != statement)],
            _ => [],
        };
        if (scope.LastOrDefault() is not { } last || model.AnalyzeControlFlow(scope[0], last) is not { Succeeded: true, EndPointIsReachable: true, ExitPoints.IsEmpty: true })
            return null;
        var lineEnd = last.FindTrivia(last.FullSpan.End - 1);
        string commit = $"await {(SyntaxFacts.GetKeywordKind(local.Name) == SyntaxKind.None ? "" : "@")}{local.Name}.CommitAsync();";
        string indent = new([.. last.SyntaxTree.GetText().Lines.GetLineFromPosition(last.SpanStart).ToString().TakeWhile(char.IsWhiteSpace)]);
        return new("Commit at the end", lineEnd.IsKind(SyntaxKind.EndOfLineTrivia) ? Fix.Insert(last.FullSpan.End, indent + commit + lineEnd) : Fix.Insert(last.Span.End, " " + commit));
    }
}
