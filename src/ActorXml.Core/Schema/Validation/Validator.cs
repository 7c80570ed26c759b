using ActorXml.Core.Documents;

namespace ActorXml.Core.Schema;

internal enum IdRole
{
    None,
    Id,
    Reference,
}

/// <summary>One ID, or one reference to an ID, and the node that holds it.</summary>
internal readonly record struct IdUse(IdRole Role, string Token, Label Node);

/// <summary>The rules of one schema language, applied to one view of a document. Each check throws at the first fault.</summary>
internal abstract class Validator
{
    /// <summary>What the checks have come across so far, unless it goes to <see cref="AllIdUses"/>.</summary>
    public List<IdUse> IdUses { get; } = [];

    /// <summary>Set for the check of a whole document.</summary>
    public SortedIdUses? AllIdUses { get; set; }

    /// <summary>The elements whose subtrees must be checked, because checking the changes by themselves is not enough.</summary>
    public virtual IEnumerable<Label> Widen(ChangeSet changes) => [];

    /// <summary>Checks the keys that <see cref="Widen"/> has left to the index. False if only a check of the whole document can tell.</summary>
    public virtual bool TryCheckKeys(ChangeSet changes, List<Label> subtrees) => true;

    public abstract void CheckSubtree(Place element);

    /// <summary>Also takes a namespace declaration.</summary>
    public abstract void CheckAttribute(Place element, Place attribute);

    public abstract void CheckRequiredAttributes(Place element);

    /// <summary>For text, a comment or a processing instruction.</summary>
    public abstract void CheckLeaf(Place element, Place leaf);

    public abstract void CheckChildren(Place element, IReadOnlyList<ChangedChild> changed);

    /// <summary>The automaton for an element's children, if one judges them.</summary>
    public abstract ContentModel? ModelOf(Place element);

    /// <summary>Null if only a check of the whole document can tell.</summary>
    public abstract IdRole? RoleOf(Place element, Place attribute);

    protected void Use(IdRole role, string value, Label node)
    {
        if (role == IdRole.None)
            return;
        foreach (string token in IdTokens.Split(value))
        {
            if (AllIdUses is null)
                IdUses.Add(new(role, token, node));
            else
                AllIdUses.Add(new(role, token, node));
        }
    }
}
