namespace ActorXml.Analyzers.Expressions;

internal static class TextSources
{
    /// <summary>Every operation whose string may arrive here, through conditions and the member's variables.</summary>
    public static IEnumerable<IOperation> Of(IOperation text) => Of(text, new(SymbolEqualityComparer.Default));

    private static IEnumerable<IOperation> Of(IOperation text, HashSet<ISymbol> seen) => text.Bare() switch
    {
        { ConstantValue.HasValue: true } constant => [constant],
        IConditionalOperation { WhenFalse: { } other } choice => Of(choice.WhenTrue, seen).Concat(Of(other, seen)),
        ICoalesceOperation choice => Of(choice.Value, seen).Concat(Of(choice.WhenNull, seen)),
        ISwitchExpressionOperation choice => choice.Arms.SelectMany(arm => Of(arm.Value, seen)),
        ILocalReferenceOperation { Local: var local } when text.ValuesOf(local) is { Count: > 0 } values => seen.Add(local) ? values.SelectMany(value => Of(value, seen)) : [],
        IParameterReferenceOperation { Parameter: var parameter } when seen.Add(parameter) => text.ValuesOf(parameter).SelectMany(value => Of(value, seen)).Append(text),
        var other => [other],
    };
}
