using ActorXml.Lab.Scripts;

namespace ActorXml.Lab.Checking;

/// <summary>What a committed transaction did and saw.</summary>
/// <param name="Name">Its name.</param>
/// <param name="Results">Its steps before the commit, each with its result.</param>
/// <param name="Moment">When it committed. Equal for commits that could not be told apart, and null if it says nothing of its place.</param>
internal sealed record CommittedTransaction(string Name, IReadOnlyList<(ScriptStep Step, string Result)> Results, long? Moment);

/// <summary>A document's content. The text nodes are counted because XML text cannot show that two were left side by side.</summary>
internal sealed record DocumentState(string Xml, int TextNodes);

/// <summary>All that the checker is told: how a run began, what its committed transactions saw, and how the documents ended.</summary>
internal sealed record RunRecord(Scenario Scenario, IReadOnlyList<CommittedTransaction> Committed, SortedDictionary<string, DocumentState> Documents);
