using ActorXml.Core.Documents;

namespace ActorXml.Core.Schema;

/// <summary>The rule for an element's child elements.</summary>
/// <param name="Automaton">The sequences that are allowed.</param>
/// <param name="NameOf">What the automaton calls a child.</param>
/// <param name="Text">The model as rules quote it.</param>
internal sealed record ContentModel(ContentAutomaton Automaton, Func<QName, string> NameOf, string Text)
{
    private const int MaxListedNames = 12, MaxQuotedLength = 200;

    public int SymbolOf(QName child) => Automaton.SymbolOf(NameOf(child));

    /// <summary>Whether every valid list is still valid with these children at its end.</summary>
    public bool AlwaysAllowsAtEnd(IEnumerable<QName> children)
    {
        int[] symbols = [.. children.Select(SymbolOf)];
        return Enumerable.Range(0, Automaton.StateCount).Where(Automaton.Accepts)
            .All(end => symbols.Aggregate(end, Automaton.Next) is not ContentAutomaton.Refused and var state && Automaton.Accepts(state));
    }

    /// <summary>The rule that is broken if a child, or with null the end of the content, comes in this state.</summary>
    public string Refusal(QName parent, int state, QName? child)
    {
        List<string> expected = [.. Automaton.Expected(state).Select(name => $"'{name}'")];
        if (expected.Count > MaxListedNames)
            expected = [.. expected[..MaxListedNames], "others"];
        if (Automaton.Accepts(state))
            expected.Add("the end");
        string model = Text.Length > MaxQuotedLength ? $"{Text[..MaxQuotedLength]}…" : Text;
        return $"the content of '{parent}' must be {model}, but {(child is null ? "it ends" : $"'{child}' stands")} where {string.Join(" or ", expected)} is expected";
    }
}
