using System.Text.RegularExpressions;
using ActorXml.Core.Query;
using Microsoft.CodeAnalysis.CSharp;
using Microsoft.CodeAnalysis.CSharp.Syntax;

namespace ActorXml.Analyzers.Expressions;

/// <summary>Rewrites spliced text as one interpolated string that binds its values. There is no fix where a value stands for a name or a path.</summary>
internal static class BindingFix
{
    private const string Title = "Bind the values";

    /// <summary>Text after which a value is an operand.</summary>
    private static readonly Regex BeforeOperand = new(@"([=<>+,{]|\s(-|\*|div|mod|eq|ne|lt|le|gt|ge|with|to))\s*$");

    public static Fix? For(ExpressionSite site)
    {
        string type = site.Creation.Type!.ToMinimalDisplayString(site.Creation.SemanticModel!, site.Creation.Syntax.SpanStart);
        if (site.Text.Bare() is not ILocalReferenceOperation { Local: var local })
        {
            return Interpolated(site.Text, site.Language) is not { } text ? null
                : new(Title, new TextChange(site.Creation.Syntax.Span, site.Creation is IConversionOperation { IsImplicit: true } ? text : $"{type}.Of({text})"));
        }

        return site.Text.ValuesOf(local) is { Count: 1 } values
            && values[0].Parent?.Parent?.Syntax.Parent is Microsoft.CodeAnalysis.CSharp.Syntax.VariableDeclarationSyntax { Variables.Count: 1 } declaration
            && site.Text.ReadsOf(local).All(read => read.Parent is IConversionOperation && ExpressionSite.At(read.Parent) is not null)
            && Interpolated(values[0], site.Language) is { } value
                ? new(Title, new TextChange(declaration.Type.Span, type), new TextChange(declaration.Variables[0].Initializer!.Value.Span, value))
                : null;
    }

    private static string? Interpolated(IOperation source, Language? language)
    {
        var pieces = Joined(Piece.Of(source));
        if (new ExpressionText(pieces, language).Fault is not null)
            return null;
        for (int hole = 0; pieces is not null && hole < pieces.Count; hole++)
        {
            if (pieces[hole].Text is not null)
                continue;
            if (!CanBeBound(pieces[hole]))
                return null;
            pieces = !new ExpressionText(pieces, language).Binds(hole) ? Holes.Unquoted(pieces, hole, language) ?? Holes.Enclosed(pieces, hole, language)
                : IsOperand(pieces, hole) ? pieces
                : null;
        }

        return pieces is null ? null : $"$\"{string.Concat(pieces.Select(Source))}\"";
    }

    private static List<Piece> Joined(List<Piece> pieces)
    {
        var joined = new List<Piece>();
        foreach (var piece in pieces)
        {
            if (piece.Text is not null && joined.LastOrDefault() is { Text: { } before } last)
                joined[joined.Count - 1] = last with { Text = before + piece.Text };
            else
                joined.Add(piece);
        }

        return joined;
    }

    private static bool CanBeBound(Piece piece) => piece.Value!.Type is { } type && piece.Value.Syntax is ExpressionSyntax
        && (piece.Format == "" ? type.IsValueType || type.SpecialType == SpecialType.System_String : piece.Format[0] == ':' && type.AllInterfaces.Any(known => known.Name == nameof(IFormattable)));

    /// <summary>An unquoted string may hold syntax, as in <c>"//a[" + condition + "]"</c>.</summary>
    private static bool IsOperand(List<Piece> pieces, int hole) =>
        pieces[hole].Value!.Type!.IsValueType || (pieces.ElementAtOrDefault(hole - 1)?.Text is { } before && BeforeOperand.IsMatch(before));

    private static string Source(Piece piece)
    {
        if (piece.Text is { } text)
        {
            string quoted = SymbolDisplay.FormatLiteral(text, quote: true);
            return quoted.Substring(1, quoted.Length - 2).Replace("{", "{{").Replace("}", "}}");
        }

        string value = piece.Value!.Syntax.ToString();
        return "{" + (value.Contains(':') ? $"({value})" : value) + piece.Format + "}";
    }
}
