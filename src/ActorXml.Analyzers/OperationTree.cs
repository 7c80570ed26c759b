namespace ActorXml.Analyzers;

/// <summary>Ways around the operations of one member.</summary>
internal static class OperationTree
{
    public static IEnumerable<IOperation> Ancestors(this IOperation operation)
    {
        for (var parent = operation.Parent; parent is not null; parent = parent.Parent)
            yield return parent;
    }

    public static IEnumerable<IOperation> WholeMember(this IOperation operation) => (operation.Ancestors().LastOrDefault() ?? operation).DescendantsAndSelf();

    /// <summary>Without the built-in conversions around it.</summary>
    public static IOperation Bare(this IOperation operation) => operation is IConversionOperation { OperatorMethod: null } conversion ? conversion.Operand.Bare() : operation;

    public static ISymbol? Variable(this IOperation? operation) => operation?.Bare() switch
    {
        ILocalReferenceOperation local => local.Local,
        IParameterReferenceOperation parameter => parameter.Parameter,
        _ => null,
    };

    public static bool IsSame(this ISymbol? symbol, ISymbol? other) => symbol is not null && SymbolEqualityComparer.Default.Equals(symbol, other);

    public static IEnumerable<IOperation> ReferencesTo(this IOperation near, ISymbol variable) =>
        near.WholeMember().Where(operation => operation is ILocalReferenceOperation or IParameterReferenceOperation && variable.IsSame(operation.Variable()));

    public static IEnumerable<IOperation> ReadsOf(this IOperation near, ISymbol variable) => near.ReferencesTo(variable).Where(reference => !IsWritten(reference));

    /// <summary>What a variable is given: a value, a compound assignment, the collection of a loop, or the bare reference where that is not known.</summary>
    public static List<IOperation> ValuesOf(this IOperation near, ISymbol variable) =>
    [
        .. near.WholeMember().Select(operation => operation switch
        {
            IVariableDeclaratorOperation declarator when variable.IsSame(declarator.Symbol) => declarator.Parent is IForEachLoopOperation loop ? loop : declarator.GetVariableInitializer()?.Value,
            ILocalReferenceOperation or IParameterReferenceOperation when variable.IsSame(operation.Variable()) && IsWritten(operation) =>
                operation.Parent is ISimpleAssignmentOperation simple ? simple.Value : operation.Parent,
            _ => null,
        }).OfType<IOperation>(),
    ];

    /// <summary>The local that is initialised or assigned with this value.</summary>
    public static ILocalSymbol? LocalGiven(this IOperation value) => value.Parent switch
    {
        IVariableInitializerOperation { Parent: IVariableDeclaratorOperation declarator } => declarator.Symbol,
        ISimpleAssignmentOperation { Target: ILocalReferenceOperation local, Parent: IExpressionStatementOperation } => local.Local,
        _ => null,
    };

    /// <summary>The receiver, also of an extension method.</summary>
    public static IOperation? Receiver(this IInvocationOperation call) => call.Instance ?? (call.TargetMethod.IsExtensionMethod ? call.Arguments.FirstOrDefault()?.Value : null);

    /// <summary>The outermost operation that is still this task, or this disposable, under another type.</summary>
    public static IOperation Adapted(this IOperation task) => (task.Parent is IArgumentOperation argument ? argument.Parent : task.Parent) switch
    {
        IInvocationOperation { TargetMethod.Name: "ConfigureAwait" or "AsTask" or "Preserve" or "WaitAsync" } call when call.Receiver() == task => call.Adapted(),
        IConversionOperation { Type: not { SpecialType: SpecialType.System_Object } } conversion => conversion.Adapted(),
        IConditionalAccessOperation access when access.WhenNotNull == task => access.Adapted(),
        _ => task,
    };

    public static IOperation? EnclosingFunction(this IOperation operation) => operation.Ancestors().FirstOrDefault(parent => parent is IAnonymousFunctionOperation or ILocalFunctionOperation);

    /// <summary>Top-level statements become asynchronous by using <c>await</c>.</summary>
    public static bool CanAwait(this IOperation operation, ISymbol member) =>
        !operation.Ancestors().TakeWhile(parent => parent is not (IAnonymousFunctionOperation or ILocalFunctionOperation)).OfType<ILockOperation>().Any()
        && operation.EnclosingFunction() switch
        {
            IAnonymousFunctionOperation lambda => lambda.Symbol.IsAsync,
            ILocalFunctionOperation local => local.Symbol.IsAsync,
            _ => member is IMethodSymbol { IsAsync: true } or { Name: WellKnownMemberNames.TopLevelStatementsEntryPointMethodName },
        };

    private static bool IsWritten(IOperation reference) => reference.Parent switch
    {
        IAssignmentOperation assignment => assignment.Target == reference,
        IArgumentOperation argument => argument.Parameter?.RefKind is RefKind.Ref or RefKind.Out,
        ITupleOperation or IDeclarationExpressionOperation => IsWritten(reference.Parent),
        _ => false,
    };
}
