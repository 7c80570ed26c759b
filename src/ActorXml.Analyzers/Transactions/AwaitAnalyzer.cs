using Microsoft.CodeAnalysis.CSharp.Syntax;

namespace ActorXml.Analyzers.Transactions;

/// <summary>AXML009 and AXML010. A task that is returned, collected or passed on is taken to be awaited elsewhere.</summary>
[DiagnosticAnalyzer(LanguageNames.CSharp)]
public sealed class AwaitAnalyzer() : ActorXmlAnalyzer([Rules.NotAwaited, Rules.Blocked], OperationKind.Invocation)
{
    private const string Title = "Await the call";

    private protected override void Analyze(OperationAnalysisContext context)
    {
        var call = (IInvocationOperation)context.Operation;
        if (call.Owner() is not (Api.Transaction or Api.Node or Api.Work) || !Api.IsTask(call.Type))
            return;
        var task = call.Adapted();
        var reads = task.LocalGiven() is { } local ? task.ReadsOf(local).Select(read => read.Adapted()).ToList() : null;
        bool canAwait = call.CanAwait(context.ContainingSymbol) && task is not IConditionalAccessOperation;
        if (IsDropped(task, call) || reads is { Count: 0 })
        {
            bool hasValue = call.Type is INamedTypeSymbol { IsGenericType: true };
            bool fits = task.Parent is IExpressionStatementOperation || (hasValue && reads is null);
            Report(context, Rules.NotAwaited, call.Syntax.GetLocation(), canAwait && fits ? new(Title, Fix.Insert(task.Syntax.SpanStart, "await ")) : null, call.TargetMethod.Name);
        }
        else if ((BlockOn(task) ?? (reads?.TrueForAll(read => BlockOn(read) is not null) == true ? BlockOn(reads[0]) : null)) is { } block)
        {
            Report(context, Rules.Blocked, block.Syntax.GetLocation(), canAwait && reads is null ? Await(task, block) : null, call.TargetMethod.Name);
        }
    }

    /// <summary>Nothing depends on when a rollback ends, so its task may be discarded on purpose.</summary>
    private static bool IsDropped(IOperation task, IInvocationOperation call) => task.Parent switch
    {
        IExpressionStatementOperation or IInterpolationOperation => true,
        ISimpleAssignmentOperation { Target: IDiscardOperation } => call.TargetMethod.Name is not ("RollbackAsync" or "DisposeAsync"),
        IArgumentOperation { Parent.Parent: IInterpolatedStringAppendOperation } => true,
        IConversionOperation { Parent: IBinaryOperation or IArgumentOperation { Parent: IInvocationOperation { TargetMethod.Name: "Write" or "WriteLine" or "Format" } } } => true,
        _ => false,
    };

    private static IOperation? BlockOn(IOperation task) => task.Parent switch
    {
        IPropertyReferenceOperation { Property.Name: "Result" } or IInvocationOperation { TargetMethod.Name: "Wait" } => task.Parent,
        IInvocationOperation { TargetMethod.Name: "GetAwaiter", Parent: IInvocationOperation { TargetMethod.Name: "GetResult" } result } => result,
        IArgumentOperation or IArrayInitializerOperation or ICollectionExpressionOperation =>
            task.Ancestors().OfType<IInvocationOperation>().FirstOrDefault() is { TargetMethod: { Name: "WaitAll" or "WaitAny" } method } wait && Api.IsTask(method.ContainingType) ? wait : null,
        _ => null,
    };

    private static Fix? Await(IOperation task, IOperation block)
    {
        if (block is IInvocationOperation { Arguments.Length: > 0 })
            return null;
        var awaited = task is IInvocationOperation { TargetMethod.Name: "AsTask", Instance: { } inner } ? inner.Syntax : task.Syntax;
        bool isReceiver = block.Syntax.Parent is MemberAccessExpressionSyntax or ElementAccessExpressionSyntax or ConditionalAccessExpressionSyntax or PostfixUnaryExpressionSyntax;
        return new(Title, new TextChange(block.Syntax.Span, isReceiver ? $"(await {awaited})" : $"await {awaited}"));
    }
}
