namespace ActorXml.Cluster.Tests;

/// <summary>An indented document that takes several batches even when it is compressed, with characters that each format escapes.</summary>
internal static class LargeDocument
{
    public static string Xml { get; } = Make();

    public static string ImportPatch => $"""<diff><replace sel="/*">{Xml}</replace></diff>""";

    private static string Make()
    {
        var random = new Random(1);
        byte[] noise = new byte[Batch.TargetSize * 5 / 2];
        random.NextBytes(noise);
        var elements = noise.Chunk(3000).Select(bytes => $"  <p:e n=\"0\">\"\\\t&amp;&#xD;é\U0001F600{Convert.ToBase64String(bytes)}</p:e>\n");
        return $"<r xmlns=\"urn:r\" xmlns:p=\"urn:p\">\n{string.Concat(elements)}</r>";
    }
}
