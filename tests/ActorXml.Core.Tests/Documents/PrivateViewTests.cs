using ActorXml.Core.Editing;
using ActorXml.Core.Query;
using ActorXml.Core.Transactions;

namespace ActorXml.Core.Tests.Documents;

public sealed class PrivateViewTests
{
    [Theory]
    [InlineData(0, true)]
    [InlineData(50, true)]
    [InlineData(500, false)]
    public void A_view_has_its_own_edits_and_every_commit_whether_or_not_the_list_of_commits_was_cut(int commitsElsewhere, bool staysLinked)
    {
        var start = StoreState.Of(0, [new("doc", new(1, 0, new ContentCell(Stored.Parse("<r><mine/><theirs/></r>").Version)))]) with { Link = new([], reach: 0) };
        var (mine, state) = (Edited(start, "for $i in 1 to 10 return insert node <a/> into /r/mine"), start);
        mine.ShowOwnEdits();
        mine.View(start, []);

        foreach (int commit in Enumerable.Range(0, commitsElsewhere + 2))
            state = state.Apply(commit == 0 || commit > commitsElsewhere ? [new("doc", false, null, Edited(state, "insert node <b/> into /r/theirs").Edits)] : [], new EditApplier());

        Assert.Equal(staysLinked, start.Link.LeadsTo(state.Link));
        Assert.Equal($"<r><mine>{string.Concat(Enumerable.Repeat("<a/>", 10))}</mine><theirs><b/><b/></theirs></r>", new Stored(mine.View(state, [])).Xml);
    }

    [Fact]
    public void A_snapshot_is_never_validated_against_a_list_that_may_be_cut() =>
        Assert.Throws<InvalidOperationException>(() => new SnapshotValidator(StoreState.Of(0, []) with { Link = new([], CommitLink.Stretch) }, new()));

    private static DocumentDraft Edited(StoreState state, string statement)
    {
        var draft = new DocumentDraft("doc", 0, null!);
        var pass = new Evaluation(state, [], new(XmlLimits.Default), new() { Reads = new(100) }).On(draft);
        CompiledQuery.Compile(statement, Language.XQuery, XmlLimits.Default).Update(pass.Tree.Document, new());
        pass.Editor.Finish();
        draft.Accept(pass.Log, pass.Editor.Buffer);
        return draft;
    }
}
