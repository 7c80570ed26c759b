using ActorXml.Core.Query;

namespace ActorXml.Analyzers.Expressions;

/// <summary>A place where text becomes an <c>XmlExpression</c>: a conversion, a constructor, or an interpolated string.</summary>
internal sealed record ExpressionSite(IOperation Creation, IOperation Text)
{
    public static readonly OperationKind[] Kinds = [OperationKind.Conversion, OperationKind.ObjectCreation, OperationKind.InterpolatedStringHandlerCreation];

    /// <summary>Whether holes are bound as variables, which only the handler does.</summary>
    public bool BindsHoles => Creation is IInterpolatedStringHandlerCreationOperation;

    /// <summary>The language of the parameter that it goes to. Null if that cannot be seen from here.</summary>
    public Language? Language => LanguageOf(Creation, followsLocals: true);

    public static ExpressionSite? At(IOperation operation) => Api.NameOf(operation.Type) != Api.Expression ? null : operation switch
    {
        IInterpolatedStringHandlerCreationOperation handler => new(handler, handler.Content),
        IConversionOperation { OperatorMethod: not null } conversion => new(conversion, conversion.Operand),
        IObjectCreationOperation { Arguments.Length: 1 } creation => new(creation, creation.Arguments[0].Value),
        _ => null,
    };

    private static Language? LanguageOf(IOperation expression, bool followsLocals)
    {
        if (followsLocals && expression.LocalGiven() is { } local)
            return expression.ReadsOf(local).Select(read => LanguageOf(read, followsLocals: false)).Distinct().ToList() is { Count: 1 } agreed ? agreed[0] : null;
        return expression.Parent switch
        {
            IConversionOperation or IConditionalOperation or ISwitchExpressionArmOperation or ISwitchExpressionOperation => LanguageOf(expression.Parent, followsLocals),
            IInvocationOperation { TargetMethod.Name: "WithVariable" or "WithNamespace" } call => LanguageOf(call, followsLocals),
            IArgumentOperation { Parent: IInvocationOperation call } when call.Is(Api.Expression, "Of") => LanguageOf(call, followsLocals),
            IArgumentOperation { Parameter: { } parameter } => LanguageOf(parameter),
            _ => null,
        };
    }

    private static Language? LanguageOf(IParameterSymbol parameter) =>
        parameter.GetAttributes().FirstOrDefault(attribute => attribute.AttributeClass?.Name == "StringSyntaxAttribute")?.ConstructorArguments.FirstOrDefault().Value switch
        {
            "XPath" => Core.Query.Language.XPath1,
            "XQuery" => Core.Query.Language.XQuery,
            _ => null,
        };
}
