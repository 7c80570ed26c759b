using ActorXml.Core;
using ActorXml.Core.Documents;

namespace ActorXml.Cluster;

/// <summary>Runs another node's request. It never throws, since a caller waits for as long as its call is known and unanswered.</summary>
internal static class Answers
{
    /// <summary>Gives the news of a branch that goes on, and then the result or the failure.</summary>
    public static async Task<byte[]> ToAsync(Request request, ReadOnlyMemory<byte> calls, Partition partition, Hosted? branch)
    {
        ByteWriter answer = new(64), result = new(64);
        Call? call = null;
        try
        {
            try
            {
                if (branch is null && request.Transaction is not null)
                    throw Failure.Unavailable($"partition {partition.Number} moved or restarted, and its locks there are gone");
                for (call = Request.Take<Call>(ref calls, branch?.Nodes); !calls.IsEmpty; call = Request.Take<Call>(ref calls, branch.Nodes))
                    await MakeHeldBackAsync((BranchCall)call, branch ?? throw Shapes.Unknown()).ConfigureAwait(false);
                Values.Write(result, await (branch?.CallAsync((BranchCall)call) ?? partition.CallAsync(call)).ConfigureAwait(false), branch?.Nodes);
            }
            catch (ActorXmlException refusal)
            {
                result.Length = 0;
                Values.Write(result, refusal);
            }

            Values.Write(answer, call is IEndsBranch ? null : branch?.Nodes.TakeNews(branch.State));
            answer.Raw(result.Written);
        }
        catch (Exception fault)
        {
            // Nobody knows how far the call came, so its transaction must not go on.
            answer.Length = 0;
            Values.Write(answer, null);
            Values.Write(answer, call is CommitBranch or CommitStep ? new CommitUnknownException($"the partition's node failed ({fault.Message})") : fault is OutOfMemoryException ? NotEnoughMemoryException.ForCall() : fault);
            _ = branch?.CallAsync(new Rollback());
        }

        return answer.ToArray();
    }

    /// <summary>The closure has gone on as if the call had succeeded. If it fails the closure must run again, and then holds nothing back.</summary>
    private static async Task MakeHeldBackAsync(BranchCall call, Hosted branch)
    {
        try
        {
            if (await branch.CallAsync(call).ConfigureAwait(false) is StoredNode document && call is OpenDocument open)
                branch.Nodes.Adopt(open.Number, document);
        }
        catch (ActorXmlException failure)
        {
            await ((Task)branch.CallAsync(new Rollback())).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            throw failure as TransactionAbortedException ?? new(AbortReason.Conflict, $"a call that it had not waited for was refused ({failure.Message.TrimEnd('.')})");
        }
    }
}
