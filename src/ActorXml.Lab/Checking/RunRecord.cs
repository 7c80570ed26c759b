using ActorXml.Lab.Scripts;

namespace ActorXml.Lab.Checking;

/// <summary>What a transaction that came to its commit did and saw. A snapshot is one too, and so is a cooperative step.</summary>
/// <param name="Name">Its name.</param>
/// <param name="Results">Its steps before the commit, each with its result.</param>
/// <param name="Moment">When it committed. Equal for commits that could not be told apart, and null if it says nothing of its place.</param>
internal sealed record CommittedTransaction(string Name, IReadOnlyList<(ScriptStep Step, string Result)> Results, long? Moment)
{
    /// <summary>Whether its commit was refused. It must still have a place in the order, where it sees the same and is refused too.</summary>
    public bool IsRefused { get; init; }

    /// <summary>Whether its moment binds in every order, as it does for an author's steps.</summary>
    public bool KeepsItsPlace { get; init; }

    /// <summary>The version that it gave to each document that it changed.</summary>
    public IReadOnlyDictionary<string, long> Versions { get; init; } = new Dictionary<string, long>();

    /// <summary>The author that the history should name.</summary>
    public string Author { get; init; } = Name;

    /// <summary>Words the first step whose result in a serial run is another.</summary>
    public string? FirstMiss(IEnumerable<string> serial, Func<string, string, bool> same) =>
        Results.Zip(serial).Where(pair => !same(pair.First.Result, pair.Second)).Select(pair => $"'{pair.First.Step}' gives {pair.Second}, but it gave {pair.First.Result}").FirstOrDefault();
}

/// <summary>A document's content. The text nodes are counted because XML text cannot show that two were left side by side.</summary>
internal sealed record DocumentState(string Xml, int TextNodes);

/// <summary>All that the checker is told: how a run began, what its committed transactions saw, and how the documents ended.</summary>
internal sealed record RunRecord(Scenario Scenario, IReadOnlyList<CommittedTransaction> Committed, SortedDictionary<string, DocumentState> Documents);
