using ActorXml.Core.Documents;

namespace ActorXml.Core.Schema;

/// <summary>Holds the IDs and references that a validator has met to two rules: no ID twice, and no reference to nothing.</summary>
internal sealed class IdCheck(CheckedView view, Grammar grammar, Validator validator)
{
    private bool _inDoubt;

    /// <summary>For a validator that has seen the whole document. It reports the first repeated ID, or else the first reference to nothing.</summary>
    public void CheckAll(SortedIdUses uses)
    {
        (long Number, IdUse Use, Label Other)? repeated = null;
        (long Number, IdUse Use)? dangling = null;
        IdUse id = default;
        foreach (var (use, number) in uses.ByToken())
        {
            bool isKnown = use.Token == id.Token;
            if (use.Role == IdRole.Id && !isKnown)
                id = use;
            else if (use.Role == IdRole.Id && number < (repeated?.Number ?? long.MaxValue))
                repeated = (number, use, id.Node);
            else if (use.Role == IdRole.Reference && !isKnown && number < (dangling?.Number ?? long.MaxValue))
                dangling = (number, use);
        }

        if (repeated is var (_, second, first))
            throw Twice(second.Token, second.Node, first);
        if (dangling is var (_, reference))
            throw Dangling(reference.Token, reference.Node);
    }

    /// <summary>For a validator that has seen the changes. False if the index cannot settle it.</summary>
    /// <param name="doubted">Values that may have been IDs before the changes.</param>
    public bool TryCheckThroughIndex(HashSet<string> doubted)
    {
        if (!grammar.IndexesAllIds)
            return validator.IdUses.Count == 0 && doubted.Count == 0;
        var present = new HashSet<string>();
        foreach (var (_, token, node) in validator.IdUses.Where(use => use.Role == IdRole.Id))
        {
            present.Add(token);
            if (Find(IdRole.Id, token, except: node) is { } other)
                throw Twice(token, node, other);
        }

        foreach (var (_, token, node) in validator.IdUses.Where(use => use.Role == IdRole.Reference))
        {
            if (present.Add(token) && Find(IdRole.Id, token) is null && !_inDoubt)
                throw Dangling(token, node);
        }

        foreach (string token in doubted.Except(present))
        {
            if (Find(IdRole.Id, token) is null && Find(IdRole.Reference, token) is { } reference && !_inDoubt)
                throw Dangling(token, reference);
        }

        return !_inDoubt;
    }

    private Label? Find(IdRole role, string token, Label? except = null)
    {
        foreach (var attribute in grammar.Tokens.Find(view, role, token).Where(attribute => attribute != except))
        {
            var actual = validator.RoleOf(view.Named(attribute.Parent), view.Named(attribute));
            _inDoubt |= actual is null;
            if (actual == role)
                return attribute;
        }

        return null;
    }

    private InvalidDocumentException Twice(string id, Label node, Label other) =>
        view.Fault(node, $"the ID {CheckedView.Quote(id)} must be unique, but {view.PathOf(other)} has it too");

    private InvalidDocumentException Dangling(string id, Label node) => view.Fault(node, $"an IDREF must match an ID, but no element has the ID {CheckedView.Quote(id)}");
}
