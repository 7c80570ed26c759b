using System.Globalization;
using System.Xml;
using static ActorXml.Lab.Scripts.Cursor;

namespace ActorXml.Lab.Scripts;

/// <summary>What a step can do. The usage gives the kinds of its arguments, which <see cref="StepParser"/> checks.</summary>
internal sealed record Verb(string Usage, Func<Cursor, string[], Task<string>> Run)
{
    public string Name { get; } = Usage.Split(' ')[0];

    public string[] Parameters { get; } = Usage.Split(' ')[1..];

    /// <summary>Whether it acts on the store or on a whole transaction, so that it cannot be a cooperative step.</summary>
    public bool NeedsTransaction => Name is "open" or "import" or "drop" or "list" or "sd" or "keep" or "snapshot" or "checkpoint" or "cancel" or "retry";

    public bool Ends => Name is "commit" or "rollback";
}

/// <summary>The script language. Each verb is written once, and runs both on the store and in the checker.</summary>
internal static class Verbs
{
    public const string Committed = "committed", RolledBack = "rolled back";

    /// <summary>It acts on a step that waits, so the stage takes it. Anywhere else it finds none.</summary>
    public static Verb Cancel { get; } = new("cancel", (_, _) => Task.FromResult(None));

    /// <summary>It acts on an author's work, so the stage takes it.</summary>
    public static Verb Undo { get; } = new("undo", (_, _) => Task.FromResult(None));

    public static Verb Snapshot { get; } = new("snapshot [DOCUMENT]", (cursor, with) => Then(cursor.TakeSnapshotAsync(with[0])));

    /// <summary>It says how a transaction begins, so the stage takes it.</summary>
    public static Verb Retry { get; } = new("retry TRANSACTION", (_, _) => Task.FromResult(Ok));

    public static IReadOnlyDictionary<string, Verb> All { get; } = new Verb[]
    {
        Retry,
        new("commit", (cursor, _) => Then(cursor.Transaction.CommitAsync(), Committed)),
        new("rollback", (cursor, _) => Then(cursor.Transaction.RollbackAsync(), RolledBack)),
        Cancel,
        Undo,
        Snapshot,
        new("checkpoint", (cursor, _) => Then(cursor.Transaction.CheckpointAsync())),
        new("open [DOCUMENT]", (cursor, with) => Then(cursor.OpenAsync(with[0]))),
        new("import DOCUMENT DOCUMENT-XML", async (cursor, with) =>
        {
            await cursor.Transaction.ImportAsync(with[0], with[1]);
            return await Then(cursor.OpenAsync(with[0]));
        }),
        new("drop DOCUMENT", (cursor, with) => Then(cursor.Transaction.DropAsync(with[0]))),
        new("list", async (cursor, _) => Listed(await cursor.Transaction.ListAsync())),

        new("get XPATH", async (cursor, with) =>
        {
            var (reader, path) = await cursor.ReaderOfAsync(with[0]);
            return Notation.Quote(await reader.EvaluateAsync(path));
        }),
        new("query XQUERY", async (cursor, with) => Notation.Quote(Listed(await (await cursor.DocumentReaderAsync()).QueryAsync(with[0])))),
        new("select TARGET", SelectAsync),
        On("name [TARGET]", (_, node, _) => NameOf(node)),
        On("text [TARGET]", async (_, node, _) => Notation.Quote(await node.TextAsync())),
        On("attribute TARGET NAME", async (cursor, node, with) => await node.AttributeAsync(cursor.Notation.Name(with[1])) is { } value ? Notation.Quote(value) : None),
        On("read [TARGET]", async (_, node, _) => node.Type is XmlNodeType.Element or XmlNodeType.Document ? Notation.Print(await node.CopyAsync()) : Notation.Quote(await node.TextAsync())),
        On("lock [TARGET]", (_, node, _) => Then(node.LockAsync())),

        new("go TARGET", async (cursor, with) => await cursor.GoAsync(await cursor.FindAsync(with[0]), KindOf)),
        Step("first-child", (node, _) => node.ChildAsync(0), KindOf),
        Step("last-child", (node, _) => node.ChildAsync(^1), KindOf),
        Step("next", (node, _) => node.SiblingAsync(next: true), KindOf),
        Step("previous", (node, _) => node.SiblingAsync(next: false), KindOf),
        Step("parent", (node, _) => node.ParentAsync(), KindOf),
        Step("jump ID", (node, with) => node.ElementByIdAsync(with[0]), KindOf),
        new("keep $NAME", (cursor, with) => Then(cursor.KeepAsync(with[0]))),

        On("set TARGET TEXT", (_, node, with) => Then(node.SetTextAsync(with[1]))),
        On("set-attribute TARGET NAME [TEXT]", (cursor, node, with) => Then(node.SetAttributeAsync(cursor.Notation.Name(with[1]), with[2]))),
        On("rename TARGET NAME", (cursor, node, with) => Then(node.RenameAsync(cursor.Notation.Name(with[1])))),
        On("delete TARGET", (_, node, _) => Then(node.DeleteAsync())),
        Insert("append", Placement.Append),
        Insert("prepend", Placement.Prepend),
        Insert("before", Placement.Before),
        Insert("after", Placement.After),
        Insert("replace", Placement.Replace),
        On("move TARGET TARGET", async (cursor, node, with) => await cursor.FindAsync(with[1]) is { } parent ? await Then(node.MoveToAsync(parent)) : None),
        new("update STATEMENT", async (cursor, with) => await Then((await cursor.DocumentAsync()).UpdateAsync(with[0]))),
        new("patch OPERATIONS", async (cursor, with) => await Then((await cursor.DocumentAsync()).PatchAsync(cursor.Notation.Patch(with[0])))),

        // Helmer's operations, which give the name of the node that they reach, as his schedules do.
        new("sd [DOCUMENT]", async (cursor, with) => await cursor.GoAsync(await RootAsync(await cursor.OpenAsync(with[0])), NameOf)),
        Step("nthP NUMBER", (node, with) => node.ChildAsync(Number(with[0]) - 1), NameOf),
        Step("nthM NUMBER", (node, with) => node.ChildAsync(^Number(with[0])), NameOf),
        Named("first", first: true),
        Named("last", first: false),
        new("insA XML", async (cursor, with) => await Then((await cursor.HereAsync()).InsertAsync(Placement.After, cursor.Notation.Content(with[0])))),
        new("insB XML", async (cursor, with) => await Then((await cursor.HereAsync()).InsertAsync(Placement.Before, cursor.Notation.Content(with[0])))),
        new("del", async (cursor, _) =>
        {
            await (await cursor.HereAsync()).DeleteAsync();
            cursor.ReturnToDocument();
            return Ok;
        }),
    }.ToDictionary(verb => verb.Name);

    /// <summary>A verb that acts on the node which its first argument selects.</summary>
    private static Verb On(string usage, Func<Cursor, IScriptNode, string[], Task<string>> run) =>
        new(usage, async (cursor, with) => await cursor.FindAsync(with[0]) is { } node ? await run(cursor, node, with) : None);

    /// <summary>A verb that moves the cursor from where it is.</summary>
    private static Verb Step(string usage, Func<IScriptNode, string[], Task<IScriptNode?>> step, Func<IScriptNode, Task<string>> describe) =>
        new(usage, async (cursor, with) => await cursor.GoAsync(await step(await cursor.HereAsync(), with), describe));

    private static Verb Named(string name, bool first) =>
        new($"{name} NAME", async (cursor, with) => await cursor.GoAsync(await (await cursor.HereAsync()).NamedChildAsync(cursor.Notation.Name(with[0]), first), NameOf));

    private static Verb Insert(string name, Placement placement) => On($"{name} TARGET XML", async (cursor, node, with) =>
        await cursor.GoAsync(await node.InsertAsync(placement, cursor.Notation.Content(with[1])), _ => Task.FromResult(Ok)));

    private static async Task<string> SelectAsync(Cursor cursor, string[] with)
    {
        var (start, path) = await cursor.StartOfAsync(with[0]);
        var names = new List<string>();
        foreach (var node in await start.SelectAsync(path))
            names.Add(await NameOf(node));
        return Listed(names);
    }

    private static async Task<IScriptNode?> RootAsync(IScriptNode document)
    {
        var node = await document.ChildAsync(0);
        while (node is { Type: not XmlNodeType.Element })
            node = await node.SiblingAsync(next: true);
        return node;
    }

    private static async Task<string> Then(Task call, string result = Ok)
    {
        await call;
        return result;
    }

    private static string Listed(IReadOnlyList<string> names) => names.Count == 0 ? None : string.Join(' ', names);

    private static int Number(string text) => int.Parse(text, CultureInfo.InvariantCulture);
}
