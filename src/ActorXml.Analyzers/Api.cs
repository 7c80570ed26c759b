namespace ActorXml.Analyzers;

/// <summary>Recognises ActorXml's types and calls.</summary>
internal static class Api
{
    public const string Store = "XmlStore", Transaction = "XmlTransaction", Node = "StoredNode", Work = "CooperativeTransaction", Expression = "XmlExpression";

    /// <summary>The type's name if it is one of ActorXml's own, or else null.</summary>
    public static string? NameOf(ITypeSymbol? type) => type?.ContainingNamespace is { Name: "ActorXml", ContainingNamespace.IsGlobalNamespace: true } ? type.Name : null;

    public static bool Is(this IInvocationOperation call, string type, string method) => call.TargetMethod.Name == method && call.Owner() == type;

    public static string? Owner(this IInvocationOperation call) => NameOf(call.TargetMethod.ContainingType);

    public static bool IsTask(ITypeSymbol? type) => type is { Name: "Task" or "ValueTask", ContainingNamespace.Name: "Tasks" };

    /// <summary>Whether a value is a transaction or a node, or holds one, as a list, a tuple or a task does.</summary>
    public static bool HoldsLive(ITypeSymbol? type) => NameOf(type) is Transaction or Node || type switch
    {
        IArrayTypeSymbol array => HoldsLive(array.ElementType),
        INamedTypeSymbol { IsAnonymousType: true } anonymous => anonymous.GetMembers().OfType<IPropertySymbol>().Any(property => HoldsLive(property.Type)),
        INamedTypeSymbol { TypeKind: not TypeKind.Delegate } named => named.TypeArguments.Any(HoldsLive),
        _ => false,
    };
}
