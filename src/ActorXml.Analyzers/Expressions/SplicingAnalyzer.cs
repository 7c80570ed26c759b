namespace ActorXml.Analyzers.Expressions;

/// <summary>AXML002: finds expressions whose text is put together from values before it becomes an expression.</summary>
[DiagnosticAnalyzer(LanguageNames.CSharp)]
public sealed class SplicingAnalyzer() : ActorXmlAnalyzer([Rules.Spliced], ExpressionSite.Kinds)
{
    private protected override void Analyze(OperationAnalysisContext context)
    {
        if (ExpressionSite.At(context.Operation) is { BindsHoles: false } site && TextSources.Of(site.Text).Any(Splices))
            Report(context, Rules.Spliced, site.Text.Syntax.GetLocation(), BindingFix.For(site));
    }

    private static bool Splices(IOperation source) => source is ICompoundAssignmentOperation appended
        ? Piece.Of(appended.Value).Exists(IsOpen)
        : Piece.Of(source) is { Count: > 1 } pieces && pieces.Exists(IsOpen);

    /// <summary>A choice among constants, written in place, can inject nothing.</summary>
    private static bool IsOpen(Piece piece) => piece.Value is { } value && !IsFixed(value);

    private static bool IsFixed(IOperation value) => value.Bare() switch
    {
        IConditionalOperation { WhenFalse: { } other } choice => IsFixed(choice.WhenTrue) && IsFixed(other),
        ISwitchExpressionOperation choice => choice.Arms.All(arm => IsFixed(arm.Value)),
        var other => other.ConstantValue.HasValue,
    };
}
