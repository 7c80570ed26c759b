// A transaction's edits stay in memory until a checkpoint, and so does what they bring with them: accesses and claims, changed
// pages, index changes, and the history's copy of all that they overwrite. A delete of ten bytes can so take the whole heap.
//
// Invariant: an edit is charged before it is applied to any view, so the refusal comes while there is still room for others.

using ActorXml.Core.Documents;

namespace ActorXml.Core.Editing;

/// <param name="LogBytes">Roughly what edits take in the log.</param>
/// <param name="Memory">An estimate of what they take of the heap, up to and during their commit.</param>
internal readonly record struct EditCost(long LogBytes, long Memory);

/// <summary>Holds one operation's edits, on top of those that its transaction has made before, to the limits.</summary>
internal sealed class EditBudget(XmlLimits limits, EditCost earlier = default)
{
    // Measured as the largest statements of each kind that commit under a small heap.
    private const int PerEdit = 450, PerWrite = 180, PerNodeAddedOrDeleted = 240, PerNodeRenamed = 110, PerByte = 10;

    public XmlLimits Limits => limits;

    public EditCost Spent { get; private set; } = earlier;

    /// <param name="edit">The edit.</param>
    /// <param name="writes">How many accesses it has left.</param>
    public void Charge(Edit edit, int writes)
    {
        long nodes = edit is InsertEdit insert ? insert.Nodes.Count : 0;
        Spend(edit.Size, PerEdit + ((long)PerWrite * writes) + (PerNodeAddedOrDeleted * nodes) + (PerByte * edit.Size));
    }

    /// <summary>A copy to charge in advance, for an edit that would list a subtree's nodes before it is charged for them.</summary>
    public EditBudget OnTrial() => new(limits, Spent);

    public void ChargeDeleted(NodeWalker subtree) => Charge(subtree, PerNodeAddedOrDeleted);

    /// <summary>Every record below a renamed element is written anew, since it names its path.</summary>
    public void ChargeRenamed(NodeWalker subtree) => Charge(subtree, PerNodeRenamed);

    private void Charge(NodeWalker subtree, int perNode)
    {
        while (subtree.Read())
            Spend(0, perNode + ((long)PerByte * subtree.Utf8Value.Length));
    }

    private void Spend(long logBytes, long memory)
    {
        Spent = new(Spent.LogBytes + logBytes, Spent.Memory + memory);
        if (Spent.LogBytes > limits.MaxTransactionSize)
            throw new ActorXmlException($"The edit would take the transaction past {limits.MaxTransactionSize} bytes ({nameof(XmlLimits.MaxTransactionSize)}). Commit in smaller steps.");
        if (Spent.Memory > limits.MaxTransactionMemory)
        {
            throw new ActorXmlException(
                $"The transaction would need more than {limits.MaxTransactionMemory} bytes of memory ({nameof(XmlLimits.MaxTransactionMemory)}). " +
                "Each node that it inserts, or that lies in what it deletes or renames, counts. Commit in smaller steps.");
        }
    }
}
