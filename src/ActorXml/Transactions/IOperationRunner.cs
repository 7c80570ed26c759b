using ActorXml.Core.Transactions;

namespace ActorXml.Transactions;

internal enum CallKind
{
    Other,
    Navigation,

    /// <summary>Reads a whole subtree, and in a cooperative step may leave out what others are changing.</summary>
    SubtreeRead,

    /// <summary>Is made for a cluster's transaction, which has seen to the order of its calls already.</summary>
    Part,
}

/// <summary>What a <see cref="StoredNode"/> belongs to: a transaction, or a cooperative step.</summary>
internal interface IOperationRunner
{
    QueryRunner Queries { get; }

    /// <summary>What <c>current-dateTime()</c> gives, however often an operation is run.</summary>
    DateTimeOffset Now { get; }

    IEnumerable<DocumentDraft> Drafts { get; }

    /// <summary>Set in a cluster, for a transaction whose caller is on this node.</summary>
    ITransactionReach? Reach => null;

    ValueTask<T> ExecuteAsync<T>(Func<Evaluation, T> operation, CancellationToken cancellationToken, CallKind kind = CallKind.Other);

    /// <summary>A document that a query reaches for.</summary>
    DocumentDraft Opened(string name);

    IReadOnlyList<string> Listed();
}
