using ActorXml.Core.Editing;

namespace ActorXml.Core.Transactions;

/// <summary>Where a transaction entered the log. It is set before the state that contains the commit is published.</summary>
internal sealed class CommitStamp
{
    private long _number = long.MaxValue;

    public long Number { get => Volatile.Read(ref _number); set => Volatile.Write(ref _number, value); }
}

/// <summary>One operation's edits, which transactions ordered after their author see before they are committed.</summary>
internal sealed record MarkedEdits(CommitStamp Author, string Document, IReadOnlyList<Edit> Edits);
