using System.Xml.Linq;
using static ActorXml.Benchmarks.Timing;

namespace ActorXml.Benchmarks;

/// <summary>Writers that each replace other orders of one validated document, whose ids are unique by an xs:key or by xs:ID.</summary>
internal static class Keys
{
    private const int Writers = 8, Rounds = 3;

    private const string KeyConstraint = """<xs:key name="order"><xs:selector xpath="order"/><xs:field xpath="@id"/></xs:key>""";

    public static async Task RunAsync(string[] arguments)
    {
        var (seconds, orders) = (arguments.Number(0, 3), arguments.Number(1, 20_000));
        var scratch = Directory.CreateTempSubdirectory("actorxml-keys-");
        try
        {
            await using var store = await XmlStore.OpenAsync(Path.Combine(scratch.FullName, "store"));
            string document = Path.Combine(scratch.FullName, "orders.xml"), schema = Path.Combine(scratch.FullName, "orders.xsd");
            new XElement("orders", Enumerable.Range(0, orders).Select(Order)).Save(document);
            foreach (var (name, idType, constraint) in ((string, string, string)[])[("key", "xs:string", KeyConstraint), ("id", "xs:ID", "")])
            {
                await File.WriteAllTextAsync(schema, Schema(idType, constraint));
                await store.ImportFileAsync(name, document, new() { Schema = schema, Validate = true });
            }

            // The two take turns, so that neither has the warmer code or the quieter machine.
            List<double> byKey = [], byId = [];
            for (int round = 0; round < Rounds; round++)
            {
                byKey.Add((await ClosedLoop.RunAsync(Writers, seconds, writer => ReplaceAsync(store, "key", writer, orders))).PerSecond);
                byId.Add((await ClosedLoop.RunAsync(Writers, seconds, writer => ReplaceAsync(store, "id", writer, orders))).PerSecond);
            }

            Header();
            Row("Orders replaced a second under xs:key, 8 writers, against under xs:ID", byKey.Median(), byId.Median(), "at least 0.5");
        }
        finally
        {
            scratch.Delete(recursive: true);
        }
    }

    private static Task ReplaceAsync(XmlStore store, string name, int writer, int orders) => store.RunAsync(async tx =>
    {
        int number = (Random.Shared.Next(orders / Writers) * Writers) + writer;
        string id = $"o{number}";
        var order = await (await tx.OpenAsync(name)).SelectSingleAsync($"/orders/order[@id = {id}]");
        await order.ReplaceAsync(Order(number));
    });

    private static XElement Order(int number) => new("order", new XAttribute("id", $"o{number}"), new XElement("quantity", Random.Shared.Next(1, 100)));

    private static string Schema(string idType, string constraint) => $"""
        <xs:schema xmlns:xs="http://www.w3.org/2001/XMLSchema">
          <xs:element name="orders">
            <xs:complexType>
              <xs:sequence>
                <xs:element name="order" minOccurs="0" maxOccurs="unbounded">
                  <xs:complexType>
                    <xs:sequence><xs:element name="quantity" type="xs:positiveInteger"/></xs:sequence>
                    <xs:attribute name="id" type="{idType}" use="required"/>
                  </xs:complexType>
                </xs:element>
              </xs:sequence>
            </xs:complexType>
            {constraint}
          </xs:element>
        </xs:schema>
        """;
}
