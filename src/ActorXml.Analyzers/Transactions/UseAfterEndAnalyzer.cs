namespace ActorXml.Analyzers.Transactions;

/// <summary>AXML007. It reports a call only if the transaction is sure to have ended whenever control comes there in the ordinary way.</summary>
[DiagnosticAnalyzer(LanguageNames.CSharp)]
public sealed class UseAfterEndAnalyzer() : ActorXmlAnalyzer([Rules.UsedAfterEnd], OperationKind.Invocation)
{
    private protected override void Analyze(OperationAnalysisContext context)
    {
        var call = (IInvocationOperation)context.Operation;
        if (call.Owner() is not (Api.Transaction or Api.Node) || !Api.IsTask(call.Type) || call.TargetMethod.Name is "DisposeAsync" or "RollbackAsync")
            return;
        if (call.Instance is { } receiver && TransactionOf(receiver, []) is { } transaction && HasEndedBefore(call, transaction))
            Report(context, Rules.UsedAfterEnd, call.Syntax.GetLocation(), null, call.TargetMethod.Name, transaction.Name);
    }

    /// <summary>The one transaction variable that a value comes from, if that is never given another.</summary>
    private static ISymbol? TransactionOf(IOperation? value, ImmutableHashSet<ISymbol> following)
    {
        if (value.Variable() is not { } variable)
        {
            return value?.Bare() switch
            {
                IAwaitOperation awaited => TransactionOf(awaited.Operation, following),
                IInvocationOperation call when call.Owner() is not null || call.TargetMethod.Name is "ConfigureAwait" or "AsTask" || call.TargetMethod.ContainingType.Name == nameof(Enumerable) =>
                    TransactionOf(call.Receiver(), following),
                IPropertyReferenceOperation property => TransactionOf(property.Instance, following),
                IArrayElementReferenceOperation element => TransactionOf(element.ArrayReference, following),
                IForEachLoopOperation loop => TransactionOf(loop.Collection, following),
                _ => null,
            };
        }

        var values = value!.ValuesOf(variable).Where(given => given.Bare().ConstantValue is not { HasValue: true, Value: null }).ToList();
        if (Api.NameOf(value!.Bare().Type) == Api.Transaction)
            return values.Count == (variable is ILocalSymbol ? 1 : 0) ? variable : null;
        return variable is ILocalSymbol && values.Count == 1 && !following.Contains(variable) ? TransactionOf(values[0], following.Add(variable)) : null;
    }

    /// <summary>A local function may be called from anywhere, wherever it is written.</summary>
    private static bool HasEndedBefore(IOperation call, ISymbol transaction) => call.Ancestors().TakeWhile(parent => parent is not ILocalFunctionOperation)
        .Any(statement => statement.Parent is IBlockOperation block
            && block.Operations.TakeWhile(other => other != statement).Reverse().Prepend(statement).TakeWhile(other => other is not ILabeledOperation).Skip(1).Any(earlier => Ends(earlier, transaction)));

    private static bool Ends(IOperation statement, ISymbol transaction) => statement switch
    {
        IExpressionStatementOperation { Operation: IAwaitOperation awaited } => awaited.Descendants().OfType<IInvocationOperation>().Any(call =>
            call.TargetMethod.Name is "CommitAsync" or "RollbackAsync" or "DisposeAsync" && transaction.IsSame(call.Instance.Variable()) && call.Adapted().Parent == awaited),
        IBlockOperation block => block.Locals.Any(local => local.IsUsing && local.IsSame(transaction)) || block.Operations.Any(inner => Ends(inner, transaction)),
        IUsingOperation scope => scope.Locals.Any(transaction.IsSame) || transaction.IsSame(scope.Resources.Variable()) || Ends(scope.Body, transaction),
        ITryOperation guarded => Ends(guarded.Body, transaction) || (guarded.Finally is { } last && Ends(last, transaction)),
        IConditionalOperation { WhenFalse: { } other } choice => Ends(choice.WhenTrue, transaction) && Ends(other, transaction),
        _ => false,
    };
}
