using System.Xml.Linq;
using Xunit.Abstractions;

namespace ActorXml.Core.Tests.Comparing;

/// <summary>Merges from public git histories, against what the person who merged committed.</summary>
public sealed class RealMergeTests(ITestOutputHelper output)
{
    [OutsideDataFact]
    public void Where_git_merges_cleanly_the_bytes_are_the_same() => AssertShare("clean", 0.97, (merged, committed) => merged.SequenceEqual(committed));

    [OutsideDataFact]
    public void Where_git_gives_up_and_the_person_kept_both_the_content_is_the_same() => AssertShare("both-kept", 0.8, (merged, committed) => Content(merged) == Content(committed));

    /// <summary>Order and layout aside.</summary>
    private static string Content(byte[] file) => Content(XDocument.Load(new MemoryStream(file)).Root!);

    private static string Content(XNode node) => node is XElement element
        ? $"<{element.Name} {string.Join(' ', element.Attributes().Select(attribute => $"{attribute}").Order())}>{string.Concat(element.Nodes().Select(Content).Order())}</>"
        : string.Join(' ', $"{node}".Split((char[]?)null, StringSplitOptions.RemoveEmptyEntries));

    private void AssertShare(string kind, double least, Func<byte[], byte[], bool> isRight)
    {
        var names = OutsideData.Table("data/merges/cases.tsv").Where(row => row["kind"] == kind).Select(row => row["name"]).ToList();
        var missed = names.FindAll(name =>
        {
            byte[] Read(string side) => File.ReadAllBytes(OutsideData.PathOf($"data/merges/{name}/{side}.xml"));
            var (merged, conflicts) = Merges.Of(Read("base"), Read("ours"), Read("theirs"));
            return conflicts.Count > 0 || !isRight(merged, Read("committed"));
        });
        output.WriteLine($"{names.Count - missed.Count} of {names.Count}; missed: {string.Join(' ', missed)}");
        Assert.InRange(missed.Count, 0, (1 - least) * names.Count);
    }
}
