namespace ActorXml.Testing;

/// <summary>Public test suites that are not part of this repository. The variable names the folder that holds <c>data</c> and <c>cases</c>.</summary>
internal static class OutsideData
{
    public const string Variable = "ACTORXML_TEST_DATA";

    private static readonly string? Root = Environment.GetEnvironmentVariable(Variable);

    public static string? SkipReason => string.IsNullOrEmpty(Root) ? $"{Variable} is not set" : null;

    public static string PathOf(string relative) => Path.Combine(Root!, relative);

    /// <summary>The rows of a tab-separated table, by the names in its header.</summary>
    public static IEnumerable<Dictionary<string, string>> Table(string relative)
    {
        string[] lines = File.ReadAllText(PathOf(relative)).TrimEnd('\n').Split('\n');
        string[] header = lines[0].Split('\t');
        return lines.Skip(1).Select(line => header.Zip(line.Split('\t')).ToDictionary(cell => cell.First, cell => cell.Second));
    }
}

/// <summary>A test over <see cref="OutsideData"/>, skipped where that is absent.</summary>
internal sealed class OutsideDataFactAttribute : FactAttribute
{
    public OutsideDataFactAttribute() => Skip = OutsideData.SkipReason;
}
