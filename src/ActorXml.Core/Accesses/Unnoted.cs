// Invariant: an operation learns nothing of a document that its accesses do not protect.
// Reason: a read that is not noted takes no lock, and two transactions can then each miss what the other wrote.
//
// So queries, editors and validators see a document only through StoredTree, StoredItem, EditBuffer and CheckedView, which
// note what they give out. The ways past them carry this mark, and to use one is a compile error except in the files that
// .editorconfig lists. Those files answer for the invariant, and CommutingTests holds them to it.

namespace ActorXml.Core.Accesses;

internal static class Unnoted
{
    public const string Read = "UnnotedRead";
}
