using System.Runtime.ExceptionServices;
using System.Text;
using System.Xml.Linq;

namespace ActorXml.Tests.Cooperation;

/// <summary>Random overlapping steps, undos and restarts on an indented document, where nearly every change merges or splits text.</summary>
public sealed class MixedContentTests
{
    private const string Start = """
        <!--top-->
        <n id='r' xmlns:p="urn:p">
          <n id='a' v = '0'>one<n id='b'/>tw&#x6F;<n id='c' p:v='0'><![CDATA[three]]></n></n>
          <n id='d'>
            <n id='e' v='0'></n>
            <!--note-->
            <n id='f' xmlns:s='urn:s'><n id='g' s:v='1'/> </n>
          </n>
          <n id='h'/>
        </n>
        """;

    private static readonly string[] Statements =
    [
        "delete node .",
        "delete node node()[1]",
        "delete node @v",
        "insert node <n id='NEW'>x<n id='NEWp'>y</n>z</n> after .",
        "insert node <n id='NEW'> <n id='NEWp'/> </n> as first into .",
        "insert nodes ('s', <n id='NEW'/>, 't') before .",
        "insert node 'NEW' into .",
        "insert node 'NEW' after .",
        "insert node attribute v {'NEW'} into .",
        "replace node . with 'NEW'",
        "replace node . with <n id='NEW'/>",
        "replace value of node . with 'NEW'",
        "replace value of node text()[1] with 'NEW'",
        "replace value of node text()[last()] with ''",
        "replace value of node @v with 'NEW'",
        "rename node . as 'NEW'",
        "rename node @v as 'w'",
        "declare namespace q='urn:NEW'; rename node . as 'q:n'",
    ];

    [Theory]
    [InlineData(2)]
    [InlineData(7)]
    public async Task The_feed_follows_every_step_and_undo_and_aborting_all_gives_the_bytes_back(int seed)
    {
        var random = new Random(seed);

        // Only work that never commits can be taken back to the start.
        bool commits = seed % 2 == 0;
        await using var studio = await Studio.OpenAsync(Start, new() { CheckpointBytes = 4096 });
        var states = new List<(long Version, string Bytes, string Canonical)> { await StateAsync(studio.Test, "doc") };
        for (int turn = 1; turn <= 90; turn++)
        {
            var (author, other) = random.Next(2) == 0 ? (studio.One, studio.Two) : (studio.Two, studio.One);
            var status = await author.GetStatusAsync();
            string[] ids = [.. XElement.Parse(states[^1].Bytes).DescendantsAndSelf().Attributes("id").Select(id => id.Value)];
            int dice = random.Next(100);
            if (dice < 8 && ids.Where(id => id.EndsWith('p')).ToArray() is [.., var part])
            {
                foreach (var step in status.Steps)
                    await UnlessRefusedAsync(() => other.UndoAsync(step, $"id('{part}')"));
            }
            else if (dice < 35 && status.Steps.Count > 0)
            {
                var step = status.Steps[random.Next(status.Steps.Count)];
                Assert.Equal(await other.PreviewUndoAsync(step), await other.UndoAsync(step));
            }
            else if (dice < 45 && commits && status.WaitsFor.Count == 0)
            {
                await author.CommitAsync();
                await studio.JoinAsync();
            }
            else
            {
                await OverlapAsync(author, RandomStep(random, ids, $"k{turn}"), other, RandomStep(random, ids, $"m{turn}"));
            }

            states.Add(await StateAsync(studio.Test, "doc"));
            if (turn % 30 == 0)
            {
                string before = await OpenWorkAsync(studio);
                await studio.Test.ReopenAsync();
                await studio.JoinAsync();
                Assert.Equal(before, await OpenWorkAsync(studio));
            }
        }

        await studio.One.AbortAsync();
        await studio.Two.AbortAsync();
        states.Add(await StateAsync(studio.Test, "doc"));
        if (!commits)
            Assert.Equal(Start, states[^1].Bytes);
        Assert.Empty(await studio.Test.Store.CheckAsync());

        await studio.Test.ImportAsync(Start, "copy");
        await foreach (var change in studio.Test.Store.ReadHistoryAsync("doc", states[0].Version))
        {
            await studio.Test.EditAsync(async copy => await copy.PatchAsync(change.Patch), "copy");
            if (states.Find(state => state.Version == change.Version) is { Bytes: not null } expected)
                Assert.Equal((expected.Canonical, expected), ((await StateAsync(studio.Test, "copy")).Canonical, await StateAsync(studio.Test, "doc", change.Version)));
        }

        Assert.Equal(states[^1].Canonical, (await StateAsync(studio.Test, "copy")).Canonical);
    }

    private static Func<StoredNode, Task> RandomStep(Random random, string[] ids, string fresh)
    {
        string id = ids[random.Next(ids.Length)], destination = ids[random.Next(ids.Length)];
        string? statement = id == "r" ? Statements[4] : random.Next(3) == 0 ? null : Statements[random.Next(Statements.Length)];
        return doc => UnlessRefusedAsync(async () =>
        {
            if (await doc.GetElementByIdAsync(id) is not { } node)
                return;
            if (statement is not null)
                await node.UpdateAsync(statement.Replace("NEW", fresh, StringComparison.Ordinal));
            else if (await doc.GetElementByIdAsync(destination) is { } parent)
                await node.MoveToAsync(parent);
        });
    }

    /// <summary>The second step runs between the first one's update and its completion, or after it if a lock is in the way.</summary>
    private static async Task OverlapAsync(CooperativeTransaction one, Func<StoredNode, Task> first, CooperativeTransaction two, Func<StoredNode, Task> second)
    {
        var held = await HeldStep.StartAsync(one, first);
        var refused = new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously);
        var step = two.StepAsync(async doc =>
        {
            if (await Record.ExceptionAsync(() => second(doc)) is not { } error)
                return;
            refused.TrySetResult();
            await (error is TransactionAbortedException ? held.Completion : Task.CompletedTask);
            ExceptionDispatchInfo.Throw(error);
        });
        await Task.WhenAny(step, refused.Task).WaitAsync(TestStore.Patience);
        await held.FinishAsync();
        await step.WaitAsync(TestStore.Patience);
    }

    /// <summary>A random update may name no node, or one that it cannot apply to.</summary>
    private static async Task UnlessRefusedAsync(Func<Task> call)
    {
        try
        {
            await call();
        }
        catch (ActorXmlException refusal) when (refusal is not (TransactionAbortedException or StoreDamagedException or CommitUnknownException))
        {
        }
    }

    private static async Task<string> OpenWorkAsync(Studio studio)
    {
        var text = new StringBuilder();
        foreach (var author in (CooperativeTransaction[])[studio.One, studio.Two])
        {
            var status = await author.GetStatusAsync();
            text.AppendJoin(' ', status.WaitsFor).AppendJoin(' ', status.Undone.Where(notice => notice.By != author.Author).SelectMany(notice => notice.Steps));
            foreach (var step in status.Steps)
                text.Append('\n').AppendJoin(' ', await author.PreviewUndoAsync(step));
        }

        return $"{text}";
    }

    private static async Task<(long Version, string Bytes, string Canonical)> StateAsync(TestStore test, string name, long? version = null)
    {
        using var snapshot = await (version is { } wanted ? test.Store.ReadAsync(name, wanted) : test.Store.ReadAsync(name));
        string Export(ExportOptions options)
        {
            var output = new MemoryStream();
            snapshot.Export(output, options);
            return Encoding.UTF8.GetString(output.ToArray());
        }

        return (snapshot.Version, Export(new()), Export(new() { Canonical = true }));
    }
}
