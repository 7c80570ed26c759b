using System.Data.Common;
using ActorXml.Pacing;
using Microsoft.AspNetCore.Connections;
using Microsoft.AspNetCore.Http.Features;
using Microsoft.AspNetCore.Mvc;
using Microsoft.AspNetCore.WebUtilities;

namespace ActorXml.Server;

/// <summary>Turns a failure into a status and an <c>application/problem+json</c> body (RFC 9457).</summary>
internal static class Problems
{
    /// <summary>Any other exception is a fault of ours, and is left to the app's own handling and log.</summary>
    public static bool IsForeseen(Exception failure, HttpContext context) =>
        failure is ActorXmlException or OutOfMemoryException or BadHttpRequestException or ConnectionResetException
        || (failure is OperationCanceledException or IOException && context.RequestAborted.IsCancellationRequested);

    public static async Task WriteAsync(HttpContext context, Exception failure)
    {
        // Only a broken connection tells the caller that a body which has begun is not whole.
        if (context.Response.HasStarted || context.RequestAborted.IsCancellationRequested)
        {
            context.Abort();
            return;
        }

        var problem = Of(failure);
        context.Response.StatusCode = problem.Status!.Value;
        context.Response.Headers.ETag = default;
        if (failure is RefusalException { Advice: var (name, value) })
            context.Response.Headers[name] = value;
        if (problem.Status is Status429TooManyRequests or Status503ServiceUnavailable)
            context.Response.Headers.RetryAfter = "1";

        // The web server will not skip a body past its limit, but close the connection. Unless told, the caller would use it again.
        if (HttpProtocol.IsHttp11(context.Request.Protocol) && context.Request.ContentLength > context.Features.Get<IHttpMaxRequestBodySizeFeature>()?.MaxRequestBodySize)
            context.Response.Headers.Connection = "close";
        await context.Response.WriteAsJsonAsync(problem, Exchange.Json, MediaTypes.Problem, context.RequestAborted);
    }

    public static ProblemDetails Of(Exception failure)
    {
        // The store wraps what a stream throws, and the request's body is such a stream.
        if (failure.InnerException is BadHttpRequestException bad)
            failure = bad;
        if (failure is OutOfMemoryException)
            failure = new ActorXmlException("The server ran out of memory during this request.", failure);
        int status = StatusOf(failure);
        var problem = new ProblemDetails { Status = status, Title = ReasonPhrases.GetReasonPhrase(status), Detail = failure.Message };
        switch (failure)
        {
            case TransactionAbortedException abort:
                problem.Extensions["reason"] = abort.Reason.ToString();
                break;
            case QueryException query:
                (problem.Extensions["code"], problem.Extensions["line"], problem.Extensions["column"]) = (query.Code, query.Line, query.Column);
                break;
            case InvalidDocumentException invalid:
                problem.Extensions["path"] = invalid.Path;
                break;
            case VersionGoneException gone:
                problem.Extensions["oldestVersion"] = gone.OldestVersion;
                if (gone.IsBeforeImport)
                    problem.Extensions[Problem.BeforeImportMember] = true;
                break;
            case MergeConflictException merge:
                problem.Extensions["conflicts"] = merge.Conflicts.Select(conflict => conflict.Path).ToList();
                problem.Extensions[Problem.DetailsMember] = merge.Conflicts;
                break;
            case DocumentExistsException taken:
                problem.Extensions[Problem.ExistingMember] = taken.Document;
                break;
        }

        return problem;
    }

    private static int StatusOf(Exception failure) => failure switch
    {
        RefusalException refusal => refusal.Status,
        OverloadException => Status429TooManyRequests,
        BadHttpRequestException bad => bad.StatusCode,
        DocumentNotFoundException => Status404NotFound,
        InvalidDocumentException => Status422UnprocessableEntity,
        VersionGoneException => Status410Gone,
        CommitUnknownException => Status504GatewayTimeout,
        TransactionAbortedException { Reason: AbortReason.Unavailable } or StoreClosedException => Status503ServiceUnavailable,
        TransactionAbortedException or MergeConflictException or DocumentExistsException => Status409Conflict,
        StoreDamagedException => Status500InternalServerError,
        { InnerException: IOException or UnauthorizedAccessException or DbException or OutOfMemoryException } => Status503ServiceUnavailable,
        _ => Status400BadRequest,
    };
}
