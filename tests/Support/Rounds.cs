namespace ActorXml.Testing;

internal static class Rounds
{
    /// <summary>The rounds of a seeded fault test: the usual number, times what <c>ACTORXML_FAULT_SCALE</c> says.</summary>
    public static int Of(int usual) => usual * (int.TryParse(Environment.GetEnvironmentVariable("ACTORXML_FAULT_SCALE"), out int scale) ? scale : 1);
}
