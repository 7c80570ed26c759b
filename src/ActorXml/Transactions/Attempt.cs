using ActorXml.Core.Accesses;

namespace ActorXml.Transactions;

/// <summary>What an attempt at a transaction has learnt from those before it.</summary>
/// <param name="Losses">How many were aborted.</param>
/// <param name="Seniority">Higher for a transaction that first began earlier. 0 on the first attempt.</param>
/// <param name="Writes">By document, what they wrote or tried to. Reads of it take update locks.</param>
internal sealed record Attempt(int Losses, long Seniority, IReadOnlyDictionary<string, Access[]>? Writes)
{
    public static Attempt First { get; } = new(0, 0, null);
}
