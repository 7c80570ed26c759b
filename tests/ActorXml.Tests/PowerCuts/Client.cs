using System.Collections.Immutable;
using System.Text.RegularExpressions;
using System.Xml.Linq;

namespace ActorXml.Tests.PowerCuts;

/// <summary>What a commit does to the model.</summary>
internal delegate StoreModel Effect(StoreModel before);

/// <summary>A part of a transaction. It is told the transaction's author, a text that no other commit has.</summary>
internal delegate Task<Effect> Part(XmlTransaction transaction, string mark);

/// <summary>Makes commits on a store, does the same to the model, and records each acknowledgement.</summary>
/// <param name="store">It holds the last of the states.</param>
/// <param name="recorder">Records the store's folder.</param>
/// <param name="states">The model after each commit so far.</param>
internal sealed class Client(XmlStore store, Recorder recorder, ImmutableList<StoreModel> states)
{
    /// <summary>The cooperative document.</summary>
    public const string Score = "score";

    public XmlStore Store => store;

    public ImmutableList<StoreModel> States { get; private set; } = states;

    public StoreModel Model => States[^1];

    private string NextMark => $"m{Model.Commit + 1}";

    public static Part Append(string name, string list) => async (transaction, mark) =>
    {
        await AppendAsync(await transaction.OpenAsync(name), list, mark);
        return model => model.Edit(name, mark, bytes => Appended(bytes, list, mark), mark);
    };

    public static Part SetAttribute(string name, string list) => async (transaction, mark) =>
    {
        var element = await (await transaction.OpenAsync(name)).SelectSingleAsync(PathOf(list));
        await element.SetAttributeAsync("by", mark);
        return model => model.Edit(name, mark, bytes => Regex.Replace(bytes, $"<{list} by='[^']*'", $"<{list} by='{mark}'"), mark);
    };

    public static Part Import(string name, string xml) => async (transaction, mark) =>
    {
        await transaction.ImportAsync(name, TestStore.Bytes(xml), new() { Replace = true, Cooperative = name == Score });
        return model => model.Import(name, mark, xml);
    };

    public static Part Drop(string name) => async (transaction, _) =>
    {
        await transaction.DropAsync(name);
        return model => model.Drop(name);
    };

    public async Task CommitAsync(params Part[] parts)
    {
        var (transaction, effect) = await PrepareAsync(parts, NextMark);
        await transaction.CommitAsync();
        Acknowledged(effect);
    }

    public async Task RollBackAsync(params Part[] parts)
    {
        var (transaction, _) = await PrepareAsync(parts, "never");
        await transaction.RollbackAsync();
    }

    /// <summary>
    /// Commits transactions that all change one document and do not conflict. No sync ends until each has its place in the log, so
    /// of three at least two share a write, and whatever the store shows or acknowledges too early is recorded before its sync.
    /// </summary>
    public async Task CommitTogetherAsync(string shared, IEnumerable<Part[]> writers)
    {
        var prepared = new List<(XmlTransaction Transaction, Effect Effect)>();
        foreach (var parts in writers)
            prepared.Add(await PrepareAsync(parts, $"{NextMark}w{prepared.Count}"));

        List<Task> commits = [];
        await recorder.HoldJournalSyncsAsync(async () =>
        {
            commits.AddRange(prepared.Select(writer => CommitAndPromiseAsync(writer.Transaction)));
            while (store.Engine.Published.Head.Number < Model.Commit + prepared.Count && !commits.Exists(commit => commit.IsFaulted))
                await Task.Yield();
            using var snapshot = await store.ReadAsync(shared);
            recorder.Add(new Promised(snapshot.Version));
        });
        await Task.WhenAll(commits);
        foreach (var (_, effect) in prepared.OrderBy(writer => writer.Transaction.GetCommittedVersion(shared)))
            Advance(effect);

        async Task CommitAndPromiseAsync(XmlTransaction transaction)
        {
            await transaction.CommitAsync();
            recorder.Add(new Promised(transaction.GetCommittedVersion(shared).Value));
        }
    }

    public async Task RenameAsync(string name, string newName)
    {
        string mark = NextMark;
        await store.RenameAsync(name, newName, new() { Author = mark });
        Acknowledged(model => model.Rename(name, newName, mark));
    }

    /// <summary>The file has another prolog, and one more entry.</summary>
    public async Task SaveAsync(string name, string list)
    {
        string mark = NextMark, file = $"<?xml version='1.0'?>{Appended(Model.Documents[name][^1].Bytes, list, mark)}";
        await store.SaveAsync(name, TestStore.Bytes(file), null, new() { Author = mark });
        Acknowledged(model => model.Edit(name, mark, _ => file, mark));
    }

    /// <summary>Each author appends to a list with their own name, so no step depends on another author's.</summary>
    public async Task StepAsync(string author)
    {
        await using var work = await store.CooperateAsync(Score, author);

        // Opening work is a commit that changes nothing. From then on the workload keeps some step open.
        if (Model.Work.IsEmpty)
            Acknowledged(model => model);
        string mark = NextMark;
        var step = new OpenStep(await work.StepAsync(document => AppendAsync(document, author, mark)), Entry(mark));
        Acknowledged(model => model.Edit(Score, author, bytes => Appended(bytes, author, mark), mark).WithSteps(Score, author, model.StepsOf(Score, author).Add(step)));
    }

    public async Task UndoLastStepAsync(string author)
    {
        var last = Model.StepsOf(Score, author)[^1];
        await using var work = await store.CooperateAsync(Score, author);
        await work.UndoAsync(last.Id);
        Acknowledged(model => Undone(model, author, [last]));
    }

    public async Task AbortWorkAsync(string author)
    {
        await using var work = await store.CooperateAsync(Score, author);
        await work.AbortAsync();
        Acknowledged(model => Undone(model, author, model.StepsOf(Score, author)));
    }

    public async Task CommitWorkAsync(string author)
    {
        await using var work = await store.CooperateAsync(Score, author);
        await work.CommitAsync();
        Acknowledged(model => model.WithSteps(Score, author, []));
    }

    private static StoreModel Undone(StoreModel model, string author, ImmutableList<OpenStep> steps) => model
        .Edit(Score, author, bytes => steps.Aggregate(bytes, (rest, step) => rest.Replace(step.Added, "")))
        .WithSteps(Score, author, model.StepsOf(Score, author).RemoveRange(steps));

    private static string PathOf(string list) => $"/lists/{list}";

    private static string Entry(string mark) => $"<entry>{mark}</entry>";

    private static string Appended(string bytes, string list, string mark) => bytes.Replace($"</{list}>", $"{Entry(mark)}</{list}>");

    private static async Task AppendAsync(StoredNode document, string list, string mark) => await (await document.SelectSingleAsync(PathOf(list))).AppendAsync(XElement.Parse(Entry(mark)));

    private async Task<(XmlTransaction, Effect)> PrepareAsync(Part[] parts, string mark)
    {
        var transaction = await store.BeginAsync(new() { Author = mark });
        var effects = new List<Effect>();
        foreach (var part in parts)
            effects.Add(await part(transaction, mark));
        return (transaction, before => effects.Aggregate(before, (model, effect) => effect(model)));
    }

    private void Acknowledged(Effect effect)
    {
        recorder.Add(new Promised(Model.Commit + 1));
        Advance(effect);
    }

    private void Advance(Effect effect) => States = States.Add(effect(Model with { Commit = Model.Commit + 1 }));
}
