using System.Globalization;

namespace ActorXml.Benchmarks;

/// <summary>An indented shop, keyed by attributes and by child elements alike. 30,000 products take 6.2 MB.</summary>
internal static class ShopDocument
{
    private const int Jobs = 1000;

    private static readonly string[] Words = "amber birch cedar delta ember fjord grove heath inlet juniper knoll larch".Split(' ');

    public static void Write(string path, int products)
    {
        var random = new Random(1);
        using var file = new StreamWriter(path) { NewLine = "\n" };
        file.WriteLine("<shop>\n  <products>");
        for (int n = 0; n < products; n++)
        {
            file.WriteLine(string.Create(CultureInfo.InvariantCulture, $"""
                    <product id="p{n}" no="{n}" price="{random.Next(products * 10) / 100.0:F2}">
                      <sku>S{n}</sku>
                      <name>{string.Join(' ', random.GetItems(Words, 3))}</name>
                      <category>c{n % (products / 100)}</category>
                      <stock>1000000</stock>
                      <reviews/>
                    </product>
                """));
        }

        file.Write("  </products>\n  <customers/>\n  <orders/>\n  <jobs>");
        for (int n = 0; n < Jobs; n++)
            file.Write($"<job ref=\"j{n}\"/>");
        file.WriteLine("</jobs>\n</shop>");
    }
}
