using System.Diagnostics.CodeAnalysis;
using System.Reflection;

namespace ActorXml.Analyzers.Tests;

public sealed class ContractTests
{
    [Fact]
    public void The_manual_has_a_section_for_each_rule()
    {
        var sections = File.ReadLines(Path.Combine(AppContext.BaseDirectory, "analyzers.md")).Where(line => line.StartsWith("## AXML", StringComparison.Ordinal));

        Assert.Equal(Snippet.Analyzers.SelectMany(analyzer => analyzer.SupportedDiagnostics).Select(rule => $"## {rule.Id}: {rule.Title}").Order(StringComparer.Ordinal), sections);
    }

    /// <summary>The attribute is how the analyzers know which parser to run.</summary>
    [Fact]
    public void Every_expression_parameter_names_its_language()
    {
        var parameters = typeof(XmlStore).Assembly.ExportedTypes.Where(type => type != typeof(XmlExpression))
            .SelectMany(type => type.GetMethods().Where(method => !method.IsSpecialName).Concat<MethodBase>(type.GetConstructors()))
            .SelectMany(method => method.GetParameters()).Where(parameter => parameter.ParameterType == typeof(XmlExpression) || parameter.ParameterType == typeof(XmlExpression?)).ToList();

        Assert.NotEmpty(parameters);
        Assert.Empty(parameters.Where(parameter => parameter.GetCustomAttribute<StringSyntaxAttribute>()?.Syntax is not ("XPath" or "XQuery")).Select(parameter => $"{parameter.Member}"));
    }
}
