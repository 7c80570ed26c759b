namespace ActorXml.Analyzers.Closures;

/// <summary>The code that a call of <c>RunAsync</c> or <c>StepAsync</c> runs: a lambda, or a function or method of the same file.</summary>
internal sealed record Closure(IInvocationOperation Call, IMethodSymbol Function, IOperation Body)
{
    public string Runner => Call.TargetMethod.Name;

    /// <summary>Without those of closures inside it, which are judged by themselves.</summary>
    public IEnumerable<IOperation> Operations => Body.Descendants().Where(operation =>
        !operation.Ancestors().TakeWhile(parent => parent != Body).Any(parent => parent is IArgumentOperation { Parent: IInvocationOperation inner } && Runs(inner)));

    public bool MayBeRetried => !Call.Arguments.Skip(1).SelectMany(argument => argument.Descendants()).Any(operation =>
        operation is ISimpleAssignmentOperation { Target: IPropertyReferenceOperation { Property.Name: "MaxAttempts" }, Value.ConstantValue.Value: 1 });

    public static Closure? At(IOperation operation)
    {
        if (operation is not IInvocationOperation call || !Runs(call) || call.Arguments.FirstOrDefault(argument => argument.Parameter?.Ordinal == 0)?.Value is not { } work)
            return null;
        if (work.Variable() is ILocalSymbol local && work.ValuesOf(local) is { Count: 1 } values)
            work = values[0];
        return (work.Bare() as IDelegateCreationOperation)?.Target switch
        {
            IAnonymousFunctionOperation lambda => new(call, lambda.Symbol, lambda),
            IMethodReferenceOperation { Method.OriginalDefinition: var method } when method.DeclaringSyntaxReferences.FirstOrDefault(declared => declared.SyntaxTree == call.Syntax.SyntaxTree) is { } declared
                && call.SemanticModel!.GetOperation(declared.GetSyntax()) is { } body => new(call, method, body),
            _ => null,
        };
    }

    /// <summary>Whether a variable, or the object that it leads to, is there before the closure runs and stays after.</summary>
    public bool Outlives(IOperation? place) => place?.Bare() switch
    {
        IMemberReferenceOperation member => member.Instance is null || Outlives(member.Instance),
        IArrayElementReferenceOperation element => Outlives(element.ArrayReference),
        IInstanceReferenceOperation instance => instance.ReferenceKind == InstanceReferenceKind.ContainingTypeInstance,
        IConditionalAccessInstanceOperation instance => Outlives(instance.Ancestors().OfType<IConditionalAccessOperation>().First(access => !access.Operation.DescendantsAndSelf().Contains(instance)).Operation),
        ITupleOperation tuple => tuple.Elements.Any(Outlives),
        _ => place.Variable() is { } variable && !IsInside(variable),
    };

    private static bool Runs(IInvocationOperation call) => call.Is(Api.Store, "RunAsync") || call.Is(Api.Work, "StepAsync") || call.Is(Api.Work, "StepWithResultAsync");

    private bool IsInside(ISymbol? symbol) => symbol is not null && (Function.IsSame(symbol) || IsInside(symbol.ContainingSymbol));
}
