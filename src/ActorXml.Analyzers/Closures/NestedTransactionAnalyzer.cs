namespace ActorXml.Analyzers.Closures;

/// <summary>AXML011. Two stores count as the same if one variable, field or property names both.</summary>
[DiagnosticAnalyzer(LanguageNames.CSharp)]
public sealed class NestedTransactionAnalyzer() : ActorXmlAnalyzer([Rules.Nested], OperationKind.Invocation)
{
    private protected override void Analyze(OperationAnalysisContext context)
    {
        if (Closure.At(context.Operation) is not { Runner: "RunAsync" } closure)
            return;
        foreach (var call in closure.Operations.OfType<IInvocationOperation>().Where(call => call.Owner() == Api.Store && AreSame(call.Instance, closure.Call.Instance)))
        {
            bool transactionHasIt = call.TargetMethod.Name is "ImportAsync" or "ImportFileAsync" or "DropAsync";
            if (transactionHasIt || call.TargetMethod.Name is "RunAsync" or "BeginAsync" or "CooperateAsync")
                Report(context, Rules.Nested, call.Syntax.GetLocation(), transactionHasIt ? UseTransaction(closure, call.Instance!) : null, call.TargetMethod.Name);
        }
    }

    private static bool AreSame(IOperation? one, IOperation? other) => (one?.Bare(), other?.Bare()) switch
    {
        (IPropertyReferenceOperation { Arguments.Length: > 0 }, _) => false,
        (IMemberReferenceOperation first, IMemberReferenceOperation second) => first.Member.IsSame(second.Member) && (first.Member.IsStatic || AreSame(first.Instance, second.Instance)),
        (IInstanceReferenceOperation, IInstanceReferenceOperation) => true,
        _ => one.Variable().IsSame(other.Variable()),
    };

    private static Fix? UseTransaction(Closure closure, IOperation store) => !store.IsImplicit && closure.Function.Parameters.FirstOrDefault() is { Name: not ("_" or "") } transaction
        ? new("Use the closure's transaction", new TextChange(store.Syntax.Span, transaction.Name))
        : null;
}
