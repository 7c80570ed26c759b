namespace ActorXml.Analyzers;

/// <summary>Looks at operations of some kinds, in projects that reference ActorXml.</summary>
public abstract class ActorXmlAnalyzer : DiagnosticAnalyzer
{
    private readonly ImmutableArray<OperationKind> _kinds;

    private protected ActorXmlAnalyzer(ImmutableArray<DiagnosticDescriptor> rules, params OperationKind[] kinds) => (SupportedDiagnostics, _kinds) = (rules, [.. kinds]);

    /// <inheritdoc/>
    public sealed override ImmutableArray<DiagnosticDescriptor> SupportedDiagnostics { get; }

    /// <inheritdoc/>
    public sealed override void Initialize(AnalysisContext context)
    {
        context.EnableConcurrentExecution();
        context.ConfigureGeneratedCodeAnalysis(GeneratedCodeAnalysisFlags.None);
        context.RegisterCompilationStartAction(start =>
        {
            if (!start.Compilation.GetTypesByMetadataName("ActorXml." + Api.Store).IsEmpty)
                start.RegisterOperationAction(Analyze, _kinds);
        });
    }

    private protected static void Report(OperationAnalysisContext context, DiagnosticDescriptor rule, Location location, Fix? fix = null, params object[] arguments) =>
        context.ReportDiagnostic(fix?.Attach(rule, location, arguments) ?? Diagnostic.Create(rule, location, arguments));

    private protected abstract void Analyze(OperationAnalysisContext context);
}
