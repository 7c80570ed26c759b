namespace ActorXml.Analyzers.Closures;

/// <summary>Something that a closure does to what outlives it, with the values that it hands over.</summary>
internal sealed record Effect(IOperation Operation, string Description, IEnumerable<IOperation> Values)
{
    /// <summary>How the names of the methods that change a collection, a builder or a channel begin.</summary>
    private static readonly string[] Changers =
    [
        "Add", "Append", "Clear", "Dequeue", "Enqueue", "ExceptWith", "GetOrAdd", "Insert", "IntersectWith", "Pop", "Push", "Remove", "Replace", "Reverse", "Set", "Sort",
        "TryAdd", "TryDequeue", "TryPop", "TryRemove", "TryTake", "TryUpdate", "TryWrite", "UnionWith", "Write",
    ];

    /// <summary>Whether a transaction or node gets out this way.</summary>
    public bool Leaks => Values.Any(value => Api.HoldsLive(value.Bare().Type));

    public static IEnumerable<Effect> Of(Closure closure) => closure.Operations.Select(operation => Of(closure, operation)).OfType<Effect>();

    private static Effect? Of(Closure closure, IOperation operation) => operation switch
    {
        IAssignmentOperation assignment when closure.Outlives(assignment.Target) => Change(operation, assignment.Target, [assignment.Value]),
        IIncrementOrDecrementOperation count when closure.Outlives(count.Target) => Change(operation, count.Target, []),
        IArgumentOperation { Parameter.RefKind: RefKind.Ref or RefKind.Out, Parent: IInvocationOperation { TargetMethod.Name: not "Read" } call } argument when closure.Outlives(argument.Value) =>
            Change(call, argument.Value, [argument.Value]),
        IInvocationOperation call when Sends(call.TargetMethod) => new(call, $"the message of {call.TargetMethod.Name}", call.Arguments.Select(argument => argument.Value)),
        IInvocationOperation call when call.Receiver()?.Bare() is { } receiver && Changes(call.TargetMethod, receiver.Type) && closure.Outlives(receiver) =>
            Change(call, receiver, call.Arguments.Select(argument => argument.Value)),
        _ => null,
    };

    private static Effect Change(IOperation operation, IOperation place, IEnumerable<IOperation> values) => new(operation, $"the change to '{place.Syntax}'", values);

    private static bool Sends(IMethodSymbol method) => method is { Name: "Tell" or "Forward" or "Ask" or "PipeTo", ContainingNamespace: { Name: "Actor", ContainingNamespace.Name: "Akka" } };

    /// <summary>A method that gives a collection, as LINQ's and the immutable ones do, leaves its receiver as it is.</summary>
    private static bool Changes(IMethodSymbol method, ITypeSymbol? receiver) =>
        receiver is not null && method.Name != "SetEquals" && Changers.Any(start => method.Name.StartsWith(start, StringComparison.Ordinal))
        && (receiver.Name is "StringBuilder" or "ChannelWriter" or "XElement" or "XDocument" || (IsCollection(receiver) && (!IsCollection(method.ReturnType) || method.OriginalDefinition.ReturnType is ITypeParameterSymbol)));

    private static bool IsCollection(ITypeSymbol type) => type.AllInterfaces.Any(known => known.SpecialType == SpecialType.System_Collections_IEnumerable);
}
