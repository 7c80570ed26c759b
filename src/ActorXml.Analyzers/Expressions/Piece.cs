using System.Globalization;
using System.Text.RegularExpressions;
using Microsoft.CodeAnalysis.CSharp.Syntax;

namespace ActorXml.Analyzers.Expressions;

/// <summary>A part of an expression's text: fixed text, or else a value with perhaps a format.</summary>
internal sealed record Piece(SyntaxNode Syntax, string? Text, IOperation? Value = null, string Format = "")
{
    private static readonly Regex Placeholder = new(@"\{\{|\}\}|\{(?<index>[0-9]{1,6})(?<format>[,:][^{}]*)?\}|[^{}]+");

    /// <summary>Takes apart literals, concatenations, interpolations and formatting calls. Anything else is one value.</summary>
    public static List<Piece> Of(IOperation text) => text.Bare() switch
    {
        IBinaryOperation { OperatorKind: BinaryOperatorKind.Add, Type.SpecialType: SpecialType.System_String } sum => OfSum(sum),
        IInterpolatedStringAdditionOperation sum => [.. Of(sum.Left), .. Of(sum.Right)],
        IInterpolatedStringHandlerCreationOperation handler => Of(handler.Content),
        IInterpolatedStringOperation interpolated => [.. interpolated.Parts.Select(OfPart)],
        IInvocationOperation { TargetMethod: { IsStatic: true, ContainingType: { SpecialType: SpecialType.System_String } or { Name: nameof(FormattableString) } } } call when OfCall(call) is { } pieces => pieces,
        var other => [OfValue(other)],
    };

    /// <summary>A long concatenation leans left, and is walked without recursion.</summary>
    private static List<Piece> OfSum(IBinaryOperation sum)
    {
        var terms = new Stack<IOperation>();
        IOperation left = sum;
        for (; left is IBinaryOperation { OperatorKind: BinaryOperatorKind.Add, Type.SpecialType: SpecialType.System_String } next; left = next.LeftOperand)
            terms.Push(next.RightOperand);
        return [.. Of(left), .. terms.SelectMany(Of)];
    }

    private static Piece OfValue(IOperation value, string format = "") => value.Bare().ConstantValue is { HasValue: true, Value: string or char or int } constant && format == ""
        ? new(value.Bare().Syntax, Convert.ToString(constant.Value, CultureInfo.InvariantCulture))
        : new(value.Syntax, null, value.Bare(), format);

    /// <summary>A handler binds every hole, even a constant one.</summary>
    private static Piece OfPart(IInterpolatedStringContentOperation part)
    {
        string format = part.Syntax is InterpolationSyntax hole ? $"{hole.AlignmentClause}{hole.FormatClause}" : "";
        return part switch
        {
            IInterpolatedStringTextOperation text => new(part.Syntax, text.Text.ConstantValue.Value as string ?? ""),
            IInterpolationOperation spliced => OfValue(spliced.Expression, format),
            IInterpolatedStringAppendOperation { AppendCall: IInvocationOperation append } when part.Kind == OperationKind.InterpolatedStringAppendLiteral =>
                new(part.Syntax, append.Arguments[0].Value.ConstantValue.Value as string ?? ""),
            IInterpolatedStringAppendOperation { AppendCall: IInvocationOperation append } => new(part.Syntax, null, append.Arguments[0].Value.Bare(), format),
            _ => new(part.Syntax, null, part),
        };
    }

    private static List<Piece>? OfCall(IInvocationOperation call)
    {
        List<IOperation> values = [.. call.Arguments.Where(argument => argument.Parameter?.Type.Name != nameof(IFormatProvider)).SelectMany(argument => Elements(argument.Value.Bare()))];
        return call.TargetMethod.Name switch
        {
            nameof(string.Concat) or nameof(FormattableString.Invariant) => [.. values.SelectMany(Of)],
            "Create" when values.LastOrDefault() is IInterpolatedStringHandlerCreationOperation handler => Of(handler),
            nameof(string.Format) when values.Count > 0 && values[0].ConstantValue.Value is string format => [.. Placeholder.Matches(format).Cast<Match>().Select(match => OfPlaceholder(match, call, values))],
            nameof(string.Format) => [.. values.Select(value => new Piece(value.Syntax, null, value))],
            _ => null,
        };
    }

    private static Piece OfPlaceholder(Match match, IOperation call, List<IOperation> values)
    {
        if (!match.Groups["index"].Success)
            return new(call.Syntax, match.Value is "{{" or "}}" ? match.Value.Substring(1) : match.Value);
        int index = int.Parse(match.Groups["index"].Value, CultureInfo.InvariantCulture) + 1;
        return index < values.Count ? OfValue(values[index], match.Groups["format"].Value) : new(call.Syntax, null, call);
    }

    private static ImmutableArray<IOperation> Elements(IOperation argument) => argument switch
    {
        IArrayCreationOperation { Initializer: { } array } => array.ElementValues,
        ICollectionExpressionOperation collection => collection.Elements,
        _ => [argument],
    };
}
