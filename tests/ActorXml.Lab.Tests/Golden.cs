using System.Text.RegularExpressions;
using ActorXml.Lab.Scripts;

namespace ActorXml.Lab.Tests;

/// <summary>The scripts in the Scenarios folder, which are read from the source tree so that they can also be rewritten there.</summary>
internal static class Golden
{
    private const string TablePattern = @"\| Script \|.*\n(\|.*\n)*";

    public static string Repository { get; } = Above(new(AppContext.BaseDirectory));

    /// <summary>With ACTORXML_REWRITE=1, tests write what they saw into the scripts and the manual's table, for review as a diff.</summary>
    public static bool Rewrites => Environment.GetEnvironmentVariable("ACTORXML_REWRITE") == "1";

    /// <summary>The manual's table of scripts and protocols.</summary>
    public static string Table => Regex.Match(File.ReadAllText(Manual), TablePattern).Value;

    public static IEnumerable<string> Names => Directory.GetFiles(Folder, "*.txt").Select(Path.GetFileNameWithoutExtension).Order(StringComparer.Ordinal)!;

    private static string Folder => Path.Combine(Repository, "tests", "ActorXml.Lab.Tests", "Scenarios");

    private static string Manual => Path.Combine(Repository, "docs", "protocols.md");

    public static void RewriteTable(string table) => File.WriteAllText(Manual, Regex.Replace(File.ReadAllText(Manual), TablePattern, _ => table));

    public static string PathOf(string name) => Path.Combine(Folder, $"{name}.txt");

    public static Scenario Load(string name) => Scenario.Parse(File.ReadAllText(PathOf(name)), name);

    /// <summary>Replaces a script's expected outcomes. The commonest ones of a step go without the names of their protocols.</summary>
    public static void Rewrite(string name, IReadOnlyList<Timeline> runs)
    {
        var lines = new List<string>();
        string[] old = File.ReadAllLines(PathOf(name));
        var steps = Load(name).Steps.ToList();
        for (int number = 1; number <= old.Length; number++)
        {
            int index = steps.FindIndex(step => step.Line == number);
            if (index >= 0 || old[number - 1].TrimStart().StartsWith('#') || !old[number - 1].Contains("=>"))
                lines.Add(old[number - 1]);
            if (index < 0)
                continue;
            var groups = runs.GroupBy(run => string.Join('\n', run.Entries[index].Outcomes), run => run.Protocol).OrderByDescending(group => group.Count()).ToList();
            lines.AddRange(groups.SelectMany(group => group.Key.Split('\n').Select(outcome => $"  {(group == groups[0] ? "" : $"{Abbreviate(group)} ")}=> {outcome}")));
        }

        File.WriteAllText(PathOf(name), string.Join('\n', lines) + "\n");
    }

    private static string Abbreviate(IEnumerable<Protocol> protocols)
    {
        var (left, names) = (protocols.ToList(), new List<string>());
        foreach (var (family, members) in ProtocolFamilies.All.Where(family => family.Members.All(left.Contains)))
        {
            names.Add(family);
            left.RemoveAll(members.Contains);
        }

        return string.Join(' ', [.. names, .. left.Select(protocol => $"{protocol}")]);
    }

    private static string Above(DirectoryInfo folder) => File.Exists(Path.Combine(folder.FullName, "ActorXml.sln")) ? folder.FullName : Above(folder.Parent!);
}
