using ActorXml.Core.Documents;
using ActorXml.Core.Editing;
using ActorXml.Core.Transactions;

namespace ActorXml.Core.Protocols;

/// <summary>One attempt at an operation sequence, from its first read until it completes or aborts.</summary>
internal sealed class ActiveStep(string author, DocumentDraft draft, TrackedTree tree)
{
    public string Author { get; } = author;

    public DocumentDraft Draft { get; } = draft;

    public List<StepLock> Locks { get; set; } = [];

    public Dependencies Dependencies { get; } = new(tree);

    /// <summary>Its reads of child lists and subtrees, each with the last event before it.</summary>
    public List<(Label Label, long AsOf)> WideReads { get; } = [];

    /// <summary>Its searches for values. Unlike its other reads, they hold until it completes, so that "insert unless it exists" does what it says.</summary>
    public StepSearches Searches { get; } = new();

    /// <summary>What its partial reads left out.</summary>
    public List<Label> Skipped { get; } = [];

    /// <summary>Its update, once it has made one. From then on it reads the version that it made.</summary>
    public List<Edit>? Update { get; set; }

    public List<Label> Rescoped { get; set; } = [];

    public TransactionAbortedException? Abortion { get; set; }

    /// <summary>The step whose lock it could not have.</summary>
    public ActiveStep? Blocker { get; set; }

    /// <summary>Called once, when it next gives up locks.</summary>
    public Action? OnRelease { get; set; }

    /// <summary>Follows another step's move.</summary>
    public void Relocate(Label from, Label to)
    {
        Locks = Locks.ConvertAll(held => held with { Label = held.Label.Relocated(from, to) });
        Rescoped = Rescoped.ConvertAll(label => label.Relocated(from, to));
        for (int i = 0; i < WideReads.Count; i++)
            WideReads[i] = WideReads[i] with { Label = WideReads[i].Label.Relocated(from, to) };
        Searches.Relocate(from, to);
        for (int i = 0; i < Skipped.Count; i++)
            Skipped[i] = Skipped[i].Relocated(from, to);
        if (Update is null)
            Draft.NoteRelocation(from, to);
        Update = Update?.ConvertAll(edit => edit.Relocated(from, to));
    }

    public void Release(List<StepLock> kept)
    {
        (Locks, var waiting, OnRelease) = (kept, OnRelease, null);
        waiting?.Invoke();
    }
}
