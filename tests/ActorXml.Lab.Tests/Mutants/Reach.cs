using System.Collections.Concurrent;
using ActorXml.Core.Accesses;
using ActorXml.Core.Protocols;
using ActorXml.Core.Transactions;
using ActorXml.Embedded;

namespace ActorXml.Lab.Tests.Mutants;

/// <summary>Watches a schedule on the sound engine, to tell which mutants could change it. Only those are worth running it again.</summary>
internal sealed class Reach : IDisposable
{
    private readonly Engine _engine;
    private readonly ConcurrentQueue<(long Transaction, string Document, Claim Claim)> _claims = new();
    private readonly ConcurrentQueue<(long Transaction, Access Access)> _accesses = new();
    private HashSet<(LockMode Requested, LockMode Held)> _cells;
    private ILookup<long, (Access Use, Access Write)> _conflicts;

    public Reach(Engine engine)
    {
        _engine = engine;
        engine.Events.Claiming += NoteClaims;
        engine.Events.Evaluated += NoteAccesses;
    }

    public bool Includes(Mutant mutant) => mutant switch
    {
        FlippedCell { Cell: var cell } => cell.Requested.Variants.Any(requested => cell.Held.Variants.Any(held => Cells().Contains((requested, held)))),
        DroppedAccess dropped => ConflictsByWriter().Any(conflicts => conflicts.All(conflict => dropped.Drops(conflict.Use) || dropped.Drops(conflict.Write))),
        _ => false,
    };

    public void Dispose()
    {
        _engine.Events.Claiming -= NoteClaims;
        _engine.Events.Evaluated -= NoteAccesses;
    }

    private HashSet<(LockMode, LockMode)> Cells() => _cells ??=
    [
        .. from resource in _claims.Index().GroupBy(claim => (claim.Item.Document, claim.Item.Claim.Resource))
           from later in resource
           from earlier in resource
           where earlier.Index < later.Index && earlier.Item.Transaction != later.Item.Transaction && later.Item.Claim.ConflictsWith(earlier.Item.Claim)
           select (later.Item.Claim.Mode, earlier.Item.Claim.Mode),
    ];

    private ILookup<long, (Access Use, Access Write)> ConflictsByWriter() => _conflicts ??= (
        from write in _accesses
        where write.Access.IsWrite
        from use in _accesses
        where use.Transaction != write.Transaction && AccessConflict.IsAffected(use.Access, write.Access)
        select (Writer: write.Transaction, Conflict: (use.Access, write.Access))).ToLookup(pair => pair.Writer, pair => pair.Conflict);

    private void NoteClaims(long transaction, string document, List<Claim> claims) => claims.ForEach(claim => _claims.Enqueue((transaction, document, claim)));

    private void NoteAccesses(long transaction, Evaluation evaluation)
    {
        foreach (var access in evaluation.Passes.SelectMany(pass => pass.Log.Accesses.ToArray()))
            _accesses.Enqueue((transaction, access));
    }
}
