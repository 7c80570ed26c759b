using System.Xml.Linq;

namespace ActorXml.TestChild;

/// <summary>Appends to a cooperative document until it is killed, and prints each step once it is acknowledged.</summary>
internal static class EndlessSteps
{
    public static async Task RunAsync(string directory)
    {
        var store = await XmlStore.OpenAsync(directory, new() { CheckpointBytes = 2000 });
        var work = await store.CooperateAsync("doc", "one");
        await await Task.WhenAny(Task.Run(Console.In.ReadToEnd), Task.Run(async () =>
        {
            while (true)
                Console.WriteLine((await work.StepAsync(async doc => await (await doc.GetElementByIdAsync("r")).AppendAsync(new XElement("e")))).Value);
        }));
    }
}
