extern alias analyzers;

using System.Collections.Immutable;
using System.Text.RegularExpressions;
using ActorXml.Analyzers.CodeFixes;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CodeActions;
using Microsoft.CodeAnalysis.CodeFixes;
using Microsoft.CodeAnalysis.CSharp;
using Microsoft.CodeAnalysis.Diagnostics;
using Microsoft.CodeAnalysis.Text;

namespace ActorXml.Analyzers.Tests;

/// <summary>Compiles statements against the real ActorXml, with every analyzer. «These marks» enclose what must be reported.</summary>
internal static partial class Snippet
{
    private const string Head = """
        using System;
        using System.Collections.Generic;
        using System.Collections.Immutable;
        using System.Linq;
        using System.Threading;
        using System.Threading.Tasks;
        using System.Xml.Linq;
        using ActorXml;
        using Akka.Actor;

        record Found(StoredNode Node);

        class User
        {
            const string Accounts = "//account", Broken = "//account[";
            XmlStore _store;
            StoredNode _node;
            int _count;

            Task Help(XmlTransaction tx) => tx.CommitAsync();
            Task Count(XmlTransaction tx) { Console.Write(_count); return Task.CompletedTask; }
            void Ask([System.Diagnostics.CodeAnalysis.StringSyntax("XPath")] XmlExpression xpath) { }

            async Task Use(XmlStore store, XmlStore other, StoredNode node, XmlSnapshot snapshot, CooperativeTransaction work, IActorRef actor, string id, int n, bool flag)
            {

        """;

    private const string Tail = "\n    }\n}\n";

    private static readonly Project Project = new AdhocWorkspace().AddProject(ProjectInfo.Create(
        ProjectId.CreateNewId(), VersionStamp.Default, "User", "User", LanguageNames.CSharp,
        compilationOptions: new CSharpCompilationOptions(OutputKind.DynamicallyLinkedLibrary),
        metadataReferences: ((string)AppContext.GetData("TRUSTED_PLATFORM_ASSEMBLIES")!).Split(Path.PathSeparator)
            .Where(path => Referenced().IsMatch(Path.GetFileNameWithoutExtension(path))).Select(path => MetadataReference.CreateFromFile(path))));

    public static ImmutableArray<DiagnosticAnalyzer> Analyzers { get; } =
    [
        .. typeof(analyzers::ActorXml.Analyzers.ActorXmlAnalyzer).Assembly.GetTypes()
            .Where(type => type.IsDefined(typeof(DiagnosticAnalyzerAttribute), inherit: false)).Select(type => (DiagnosticAnalyzer)Activator.CreateInstance(type)!),
    ];

    /// <summary>Checks that the marked places are reported under this rule, and nothing else under any.</summary>
    public static async Task<Diagnostic[]> CheckAsync(string rule, string marked)
    {
        string code = Unmarked(marked);
        var found = await AnalyzeAsync(Wrap(code));
        string reported = found.Reverse().Aggregate(code, (text, one) =>
            text.Insert(one.Location.SourceSpan.End - Head.Length, "»").Insert(one.Location.SourceSpan.Start - Head.Length, "«"));
        Assert.True(marked == reported, $"Expected: {marked}\nReported: {reported}\n{string.Join<Diagnostic>('\n', found)}");
        Assert.All(found, one => Assert.Equal(rule, one.Id));
        return found;
    }

    /// <summary>Checks the report, and that its fixes give the mended code, which is quiet. With null, no fix may be offered.</summary>
    public static async Task CheckAsync(string rule, string marked, string? mended)
    {
        var found = await CheckAsync(rule, marked);
        var document = Wrap(Unmarked(marked));
        var provider = new FixProvider();
        foreach (var diagnostic in found.Reverse().Where(one => provider.FixableDiagnosticIds.Contains(one.Id)))
        {
            var actions = new List<CodeAction>();
            await provider.RegisterCodeFixesAsync(new CodeFixContext(document, diagnostic, (action, _) => actions.Add(action), default));
            if (actions is [var fix])
                document = (await fix.GetOperationsAsync(default)).OfType<ApplyChangesOperation>().Single().ChangedSolution.GetDocument(document.Id)!;
        }

        Assert.Equal(mended ?? Unmarked(marked), (await document.GetTextAsync()).ToString()[Head.Length..^Tail.Length]);
        if (mended is not null)
            Assert.Empty(await AnalyzeAsync(document));
    }

    private static string Unmarked(string marked) => marked.Replace("«", "", StringComparison.Ordinal).Replace("»", "", StringComparison.Ordinal);

    private static Document Wrap(string statements) => Project.AddDocument("User.cs", SourceText.From(Head + statements + Tail));

    /// <summary>An analyzer's crash is a diagnostic too, and fails the test.</summary>
    private static async Task<Diagnostic[]> AnalyzeAsync(Document document)
    {
        var all = await (await document.Project.GetCompilationAsync())!.WithAnalyzers(Analyzers).GetAllDiagnosticsAsync();
        Assert.DoesNotContain(all, one => one.Severity == DiagnosticSeverity.Error || one.Id.StartsWith("AD", StringComparison.Ordinal));
        return [.. all.Where(one => one.Id.StartsWith("AXML", StringComparison.Ordinal)).OrderBy(one => one.Location.SourceSpan.Start)];
    }

    [GeneratedRegex(@"^(ActorXml(\.Core)?|Akka|netstandard|System\.(Private\.(CoreLib|Xml.*|Uri)|Runtime|Console|Linq|Collections.*|Threading.*|Xml\..*))$")]
    private static partial Regex Referenced();
}
