using System.Reflection;
using System.Text.RegularExpressions;

namespace ActorXml.Docs.Tests;

/// <summary>The README and the pages under docs/, as they are in the checkout.</summary>
internal static class Manual
{
    public static string Checkout { get; } =
        Path.GetFullPath(typeof(Manual).Assembly.GetCustomAttributes<AssemblyMetadataAttribute>().Single(entry => entry.Key == "Checkout").Value!);

    /// <summary>Paths from the checkout.</summary>
    public static IEnumerable<string> Pages =>
        Directory.GetFiles(Path.Join(Checkout, "docs"), "*.md").Select(file => $"docs/{Path.GetFileName(file)}").Order(StringComparer.Ordinal).Prepend("README.md");

    public static string Read(string path) => File.ReadAllText(Path.Join(Checkout, path));

    /// <summary>A page's fenced blocks in the languages that a pattern names.</summary>
    public static IEnumerable<string> Blocks(string page, string language) =>
        Regex.Matches(Read(page), $@"^( *)```(?:{language})\n(.*?)^ *```$", RegexOptions.Multiline | RegexOptions.Singleline).Select(block => Unindented(block.Groups[2].Value, block.Groups[1].Value));

    public static string Unindented(string text, string indentation) => Regex.Replace(text, $"^{indentation}", "", RegexOptions.Multiline);
}
