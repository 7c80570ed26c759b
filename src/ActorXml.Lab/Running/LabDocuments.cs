using System.Globalization;
using System.Text;
using ActorXml.Core.Documents;
using ActorXml.Lab.Checking;
using ActorXml.Lab.Scripts;

namespace ActorXml.Lab.Running;

/// <summary>Puts a scenario's documents into the store, and reads what is left of them.</summary>
internal static class LabDocuments
{
    public static async Task InstallAsync(XmlStore store, Scenario scenario, CancellationToken cancellationToken)
    {
        await DropAsync(store, [.. store.Engine.Published.Durable.State.Documents.Keys], cancellationToken);
        await store.RunAsync(
            async transaction =>
            {
                foreach (var (name, xml) in scenario.Documents)
                {
                    var options = Binding(scenario.Schemas.GetValueOrDefault(name), scenario.Validated.Contains(name));
                    bool isCooperative = scenario.Authors.Count > 0 && name == scenario.Documents[0].Name;
                    await transaction.ImportAsync(name, new MemoryStream(Encoding.UTF8.GetBytes(xml)), options with { Cooperative = isCooperative });
                }
            },
            null,
            cancellationToken);
    }

    /// <summary>In a commit of its own, since a replacement would take over the last run's history and schema.</summary>
    public static Task DropAsync(XmlStore store, List<string> names, CancellationToken cancellationToken) => names.Count == 0 ? Task.CompletedTask : store.RunAsync(
        async transaction =>
        {
            foreach (string name in names)
                await transaction.DropAsync(name);
        },
        null,
        cancellationToken);

    /// <summary>The options of an import that binds a document to the text of an XSD or DTD, or to none.</summary>
    public static ImportOptions Binding(string? schema, bool validate) => new()
    {
        Validate = validate,
        Sent = schema is null ? null : new() { Schema = "schema", Files = { ["schema"] = Encoding.UTF8.GetBytes(schema) } },
    };

    /// <summary>Adds a fault for each document that is ill-formed, or has a wrong label or index entry.</summary>
    public static async Task<SortedDictionary<string, DocumentState>> ReadAsync(XmlStore store, List<string> faults, CancellationToken cancellationToken)
    {
        var documents = new SortedDictionary<string, DocumentState>(StringComparer.Ordinal);
        foreach (string name in await store.ListAsync(cancellationToken))
        {
            using var snapshot = await store.ReadAsync(name, cancellationToken);
            using var export = new MemoryStream();
            snapshot.Export(export, new() { Encoding = "UTF-8" }, cancellationToken);
            string xml = Encoding.UTF8.GetString(export.ToArray());
            try
            {
                xml = Notation.Print(ModelTransaction.Load(xml));
                DocumentChecker.Check(snapshot.Backend.Content);
            }
            catch (Exception damage) when (damage is System.Xml.XmlException or StoreDamagedException)
            {
                faults.Add($"'{name}' is left damaged: {damage.Message}");
            }

            documents[name] = new(xml, int.Parse(snapshot.Evaluate("count(//text())", cancellationToken), CultureInfo.InvariantCulture));
        }

        return documents;
    }
}
