using ActorXml.Actors;
using ActorXml.Core.Documents;

namespace ActorXml.Cluster;

/// <summary>Runs another node's request. It never throws, since a caller waits for as long as its call is known and unanswered.</summary>
internal static class Answers
{
    /// <summary>Gives what the caller must know of a branch that goes on, and then the result or the failure.</summary>
    public static async Task<byte[]> ToAsync(Request request, Partition partition, Hosted? branch)
    {
        ByteWriter answer = new(64), result = new(64);
        try
        {
            try
            {
                Values.Write(result, await RunAsync(request, partition, branch).ConfigureAwait(false), branch?.Nodes);
            }
            catch (ActorXmlException refusal)
            {
                result.Length = 0;
                Values.Write(result, refusal);
            }

            Values.Write(answer, branch is not null && request.Operation < Operation.Commit ? new object[] { (int)branch.State, branch.Nodes.NewDocuments(), branch.Nodes.NewMoves() } : null);
            answer.Raw(result.Written);
        }
        catch (Exception fault)
        {
            // Nobody knows how far the call came, so its transaction must not go on.
            answer.Length = 0;
            Values.Write(answer, null);
            Values.Write(answer, request.Operation == Operation.Commit ? new CommitUnknownException($"the partition's node failed ({fault.Message})") : fault);
            _ = branch?.CallAsync(Operation.Rollback, []);
        }

        return answer.ToArray();
    }

    private static async Task<object?> RunAsync(Request request, Partition partition, Hosted? branch)
    {
        var encoded = request.Arguments;
        if (branch is null && request.Operation >= Operation.Open)
            throw Branch.Unavailable($"partition {partition.Number} moved or restarted, and its locks there are gone");
        if (branch is null)
            return await partition.CallAsync(request.Operation, Request.TakeArguments(ref encoded, null)).ConfigureAwait(false);
        if (request.HeldBack.Length > 0)
            await RunHeldBackAsync(request.HeldBack, branch).ConfigureAwait(false);
        return await branch.CallAsync(request.Operation, Request.TakeArguments(ref encoded, branch.Nodes)).ConfigureAwait(false);
    }

    /// <summary>The closure has gone on as if these calls had succeeded. If one fails it must run again, and then holds nothing back.</summary>
    private static async Task RunHeldBackAsync(ReadOnlyMemory<byte> calls, Hosted branch)
    {
        try
        {
            while (!calls.IsEmpty)
            {
                var operation = (Operation)calls.Span[0];
                calls = calls[1..];
                var arguments = Request.TakeArguments(ref calls, branch.Nodes);
                if (await branch.CallAsync(operation, arguments).ConfigureAwait(false) is StoredNode document && operation == Operation.Open)
                    branch.Nodes.Adopt(arguments.At<long>(1), document);
            }
        }
        catch (ActorXmlException failure)
        {
            await ((Task)branch.CallAsync(Operation.Rollback, [])).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            throw failure as TransactionAbortedException ?? new(AbortReason.Conflict, $"a call that it had not waited for was refused ({failure.Message.TrimEnd('.')})");
        }
    }
}
