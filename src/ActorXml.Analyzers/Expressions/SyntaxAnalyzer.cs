using ActorXml.Core.Query;
using Microsoft.CodeAnalysis.CSharp.Syntax;

namespace ActorXml.Analyzers.Expressions;

/// <summary>AXML001 and AXML003: runs the store's own parser over text that is known at compile time.</summary>
[DiagnosticAnalyzer(LanguageNames.CSharp)]
public sealed class SyntaxAnalyzer() : ActorXmlAnalyzer([Rules.Syntax, Rules.QuotedHole], ExpressionSite.Kinds)
{
    private protected override void Analyze(OperationAnalysisContext context)
    {
        if (ExpressionSite.At(context.Operation) is not { } site)
            return;
        var sources = TextSources.Of(site.Text).ToList();

        // A variable that is built up in steps, or starts as a placeholder, holds text that never arrives as it is.
        if (site.Text.Variable() is { } variable && site.Text.ValuesOf(variable).Count > 1)
            return;
        foreach (var pieces in sources.Select(Piece.Of).Where(pieces => pieces.Count > 0 && (site.BindsHoles || pieces.TrueForAll(piece => piece.Text is not null))))
            Check(context, pieces, site.Language);
    }

    private static void Check(OperationAnalysisContext context, List<Piece> pieces, Language? language)
    {
        var text = new ExpressionText(pieces, language);
        if (text.Fault is { } fault)
        {
            string name = language switch { Language.XPath1 => "XPath 1.0 expression", Language.XQuery => "XQuery", _ => "expression" };
            Report(context, Rules.Syntax, text.Locate(fault.Offset), null, name, fault.Line, fault.Column, fault.Reason);
            return;
        }

        foreach (int hole in text.UnboundHoles)
            Report(context, Rules.QuotedHole, pieces[hole].Syntax.GetLocation(), Unquote(pieces, hole, language) ?? Enclose(pieces, hole, language));
    }

    private static Fix? Unquote(List<Piece> pieces, int hole, Language? language) =>
        Holes.Unquoted(pieces, hole, language) is not null
        && SourceMap.SpanOf(pieces[hole - 1], pieces[hole - 1].Text!.Length - 1) is { } opening
        && SourceMap.SpanOf(pieces[hole + 1], 0) is { } closing
            ? new("Remove the quotes", new TextChange(opening, ""), new TextChange(closing, ""))
            : null;

    private static Fix? Enclose(List<Piece> pieces, int hole, Language? language)
    {
        if (Holes.Enclosed(pieces, hole, language) is null || pieces[hole].Syntax is not InterpolationSyntax { Parent: InterpolatedStringExpressionSyntax whole, FormatClause: null } syntax)
            return null;

        // A raw string can hold a literal brace only if its holes take two.
        int braces = !SourceMap.IsRaw(whole) ? 2 : syntax.OpenBraceToken.Text.Length > 1 ? 1 : 0;
        return braces == 0 ? null : new("Enclose the hole in braces", Fix.Insert(syntax.SpanStart, new('{', braces)), Fix.Insert(syntax.Span.End, new('}', braces)));
    }
}
