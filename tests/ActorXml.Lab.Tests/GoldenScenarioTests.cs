using ActorXml.TestKit;

namespace ActorXml.Lab.Tests;

public sealed class GoldenScenarioTests : XmlStoreTestKit
{
    [Fact]
    public async Task Every_script_goes_as_written_under_every_protocol()
    {
        var runs = Golden.Names.ToDictionary(name => name, _ => new List<Timeline>());
        foreach (var protocol in Enum.GetValues<Protocol>())
        {
            var options = new XmlStoreOptions { Protocol = protocol };
            foreach (var (name, timelines) in runs)
                timelines.Add(Golden.Rewrites ? await (await LabAsync(options)).RunAsync(Golden.Load(name)) : await ExpectScenarioAsync(Golden.Load(name), options));
        }

        foreach (var (name, timelines) in Golden.Rewrites ? runs : [])
            Golden.Rewrite(name, timelines);
        foreach (var (name, timelines) in runs)
        {
            Assert.All(timelines, timeline => Assert.True(timeline.CommitOrderMiss is null, $"{timeline}"));
            Assert.All(timelines, timeline => Assert.All(Golden.Load(name).Steps, step => Assert.NotEmpty(step.ExpectedUnder(timeline.Protocol))));
        }
    }
}
