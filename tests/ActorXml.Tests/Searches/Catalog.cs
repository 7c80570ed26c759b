namespace ActorXml.Tests.Searches;

/// <summary>An indented document with a namespace, and more records than one operation locks one by one.</summary>
internal static class Catalog
{
    public const int Items = 3000;

    public static string Xml { get; } = $"""
        <c:shop xmlns:c="urn:catalog">
          <c:items>{string.Concat(Enumerable.Range(0, Items).Select(Item))}
          </c:items>
          <c:log/>
        </c:shop>
        """;

    private static string Item(int n) => $"""

            <c:item no="{n}" price="{n}.50">
              <c:sku>S{n}</c:sku>
              <c:info><c:added>{new DateOnly(2000, 1, 1).AddDays(n):yyyy-MM-dd}</c:added></c:info>
              <c:stock>10</c:stock>
            </c:item>
        """;
}
