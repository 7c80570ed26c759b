namespace ActorXml.Cluster.Tests;

// Searches and appends, which in a cluster lock as narrowly as in an embedded store.
public sealed partial class RemoteTests
{
    private const string Items = "<r><i><k>1</k></i><i><k>20</k></i></r>";

    [PostgresFact]
    public async Task A_search_on_another_node_holds_back_only_values_in_its_range()
    {
        string name = nodes.NewName(remote: true);
        await Store.PutAsync(name, Items);
        await using var reader = await Store.BeginAsync();
        var document = await reader.OpenAsync(name);
        Assert.Equal("1", await document.EvaluateAsync("count(//i[k > 10])"));

        await UpdateAsync(name, "replace value of node //i[k = 1]/k with 2");
        var phantom = UpdateAsync(name, "replace value of node //i[k = 2]/k with '011.0'");
        while (!(await Store.ListTransactionsAsync()).Any(running => running.WaitsFor.Count > 0))
            Assert.False(phantom.IsCompleted);

        Assert.Equal("1", await document.EvaluateAsync("count(//i[k > 10])"));
        await reader.CommitAsync();
        await phantom;
        Assert.Contains("index: i/k above 10", await Store.ExplainAsync(name, "//i[k > 10]"));
    }

    [PostgresFact]
    public async Task Appends_on_another_node_do_not_wait_and_stand_in_the_order_of_their_commits()
    {
        string name = nodes.NewName(remote: true);
        await Store.PutAsync(name, "<r/>");
        await using var first = await Store.BeginAsync();
        await (await first.OpenAsync(name)).UpdateAsync("if (empty(//a[@k = 1])) then insert node <a k='1'/> into /r else ()");
        await UpdateAsync(name, "if (empty(//a[@k = 2])) then insert node <a k='2'/> into /r else ()");
        await first.CommitAsync();

        Assert.Equal("<r><a k=\"2\"/><a k=\"1\"/></r>", await Store.GetAsync(name));
    }

    [PostgresFact]
    public async Task Transactions_that_append_in_two_partitions_stand_in_one_order_in_both()
    {
        const int Writers = 24;
        var (near, far) = (nodes.NewName(remote: false), nodes.NewName(remote: true));
        await Task.WhenAll(Store.PutAsync(near, "<r/>"), Store.PutAsync(far, "<r/>"));

        await Task.WhenAll(Enumerable.Range(0, Writers).Select(writer => Store.RunAsync(async tx =>
        {
            foreach (string name in writer % 2 == 0 ? [near, far] : new[] { far, near })
                await (await tx.OpenAsync(name)).UpdateAsync($"insert node <a k='{{{writer}}}'/> into /r");
        })));

        string xml = await Store.GetAsync(near);
        Assert.Equal(Writers, System.Xml.Linq.XElement.Parse(xml).Elements().Count());
        Assert.Equal(xml, await Store.GetAsync(far));
    }

    private Task<int> UpdateAsync(string name, string statement) => Store.RunAsync(async tx => await (await tx.OpenAsync(name)).UpdateAsync(statement));
}
