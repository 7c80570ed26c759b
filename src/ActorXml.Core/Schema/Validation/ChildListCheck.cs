// Checks a child list around its changes, given that it was valid before them. To the left of a change, it reads until
// the children read leave only one state in which the automaton can be. To the right, it follows the automaton together
// with every state in which the old list might have been, and stops when they agree: the rest was accepted before.
// In a model such as (a*, b?, c+) that is one neighbour on each side, and in (a | b)* none.

using ActorXml.Core.Accesses;
using ActorXml.Core.Documents;

namespace ActorXml.Core.Schema;

/// <param name="view">The document with the changes.</param>
/// <param name="parent">The list's element.</param>
/// <param name="model">Its rule.</param>
/// <param name="groups">The DTD groups that hold the changes, which are all that the verdict depends on, or 0.</param>
internal sealed class ChildListCheck(CheckedView view, Place parent, ContentModel model, long groups)
{
    private readonly ContentAutomaton _automaton = model.Automaton;
    private readonly int[] _allStates = [.. Enumerable.Range(0, model.Automaton.StateCount)];

    // The list is valid up to and including this child, or from null up to nothing, and leaves the automaton in this state.
    private Label? _at;
    private int _state = ContentAutomaton.Start;

    public void Run(IReadOnlyList<ChangedChild> changed)
    {
        // Where other transactions' appends may come first, the end of the list is best left unread.
        if (changed.All(child => PendingLabel.IsAppended(parent.Label, child.Label))
            && model.AlwaysAllowsAtEnd(changed.Select(child => view.Find(child.Label)?.Name).OfType<QName>()))
        {
            return;
        }

        for (int next = 0; next < changed.Count;)
        {
            SkipTo(changed[next].Label);
            for (int[]? oldStates = null; oldStates is not [var only] || only != _state;)
            {
                if (NextElement() is not { } child)
                {
                    if (!_automaton.Accepts(_state))
                        throw view.Fault(parent.Label, model.Refusal(parent.Name, _state, null));
                    return;
                }

                int symbol = Step(child);
                bool isNew = false;
                for (; next < changed.Count && !(changed[next].Label > child.Label); next++)
                    (oldStates, isNew) = (_allStates, changed[next].Label == child.Label);
                if (!isNew && oldStates is not null)
                    oldStates = [.. oldStates.Select(state => _automaton.Next(state, symbol)).Where(state => state != ContentAutomaton.Refused).Distinct()];
            }
        }
    }

    /// <summary>Moves to just before a change. It stays if the children in between make no sense, so that they are then read in order.</summary>
    private void SkipTo(Label change)
    {
        var before = view.Tree.Follow(change, Edge.Previous, groups);

        // For each state before the children that were read, the state after them.
        int[] outcomes = _allStates;
        int? state = OnlyState(outcomes);
        for (var child = before; state is null && child is { } node && node.Label != _at;)
        {
            if (node.Kind == NodeKind.Element)
            {
                var (symbol, later) = (SymbolOf(node), outcomes);
                outcomes = Array.ConvertAll(_allStates, from => _automaton.Next(from, symbol) is >= 0 and var to ? later[to] : ContentAutomaton.Refused);
                state = OnlyState(outcomes);
            }

            child = state is null ? view.Tree.Follow(node.Label, Edge.Previous, groups) : null;
        }

        state ??= outcomes[_state];
        if (state != ContentAutomaton.Refused)
            (_at, _state) = (before?.Label, state.Value);
    }

    private static int? OnlyState(int[] outcomes) => outcomes.Where(state => state != ContentAutomaton.Refused).Distinct().Take(2).ToArray() is [var only] ? only : null;

    private StoredItem? NextElement()
    {
        var child = _at is { } at ? view.Tree.Follow(at, Edge.Next, groups) : view.Tree.Follow(parent.Label, Edge.First, groups);
        while (child is { Kind: not NodeKind.Element } other)
            child = view.Tree.Follow(other.Label, Edge.Next, groups);
        return child;
    }

    private int Step(StoredItem child)
    {
        int symbol = SymbolOf(child), state = _automaton.Next(_state, symbol);
        (_at, _state) = (child.Label, state != ContentAutomaton.Refused ? state : throw view.Fault(child.Label, model.Refusal(parent.Name, _state, child.NameAmong(groups))));
        return symbol;
    }

    private int SymbolOf(StoredItem child) => model.SymbolOf(child.NameAmong(groups));
}
