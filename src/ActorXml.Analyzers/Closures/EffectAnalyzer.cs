namespace ActorXml.Analyzers.Closures;

/// <summary>AXML006 and AXML008: what gets out of a closure. An effect that leaks a node is reported as the leak alone.</summary>
[DiagnosticAnalyzer(LanguageNames.CSharp)]
public sealed class EffectAnalyzer() : ActorXmlAnalyzer([Rules.Escapes, Rules.SideEffect], OperationKind.Invocation)
{
    private protected override void Analyze(OperationAnalysisContext context)
    {
        if (Closure.At(context.Operation) is not { } closure)
            return;
        foreach (var effect in Effect.Of(closure))
        {
            if (effect.Leaks)
                Report(context, Rules.Escapes, effect.Operation.Syntax.GetLocation(), null, closure.Runner);
            else if (closure.MayBeRetried)
                Report(context, Rules.SideEffect, effect.Operation.Syntax.GetLocation(), null, closure.Runner, effect.Description);
        }

        if (DropsResult(closure.Call))
            return;
        foreach (var result in closure.Operations.OfType<IReturnOperation>().Where(result => (result.EnclosingFunction() ?? closure.Body) == closure.Body))
        {
            if (result.ReturnedValue is { } value && CarriesLive(value))
                Report(context, Rules.Escapes, value.Syntax.GetLocation(), null, closure.Runner);
        }
    }

    /// <summary>A lambda that merely ends in an insert gives a node too, which does no harm unless the caller takes it.</summary>
    private static bool DropsResult(IInvocationOperation call) =>
        !call.TargetMethod.IsGenericMethod || call.Adapted() is { Parent: IAwaitOperation { Parent: IExpressionStatementOperation } } or { Type: INamedTypeSymbol { Name: "Task", IsGenericType: false } };

    private static bool CarriesLive(IOperation value) =>
        Api.HoldsLive(value.Bare().Type) || (value.Bare() is IObjectCreationOperation { Type.IsRecord: true } record && record.Arguments.Any(argument => CarriesLive(argument.Value)));
}
