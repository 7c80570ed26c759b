using System.Net.Sockets;
using ActorXml.Server;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Diagnostics;
using Microsoft.AspNetCore.Hosting;
using Microsoft.AspNetCore.Http;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;

namespace ActorXml.Cli.Serving;

/// <summary>A Kestrel that serves one store. It reads no settings file and no environment, so it listens only where it is told to.</summary>
internal static class WebHost
{
    /// <summary>Room for the longest document name, percent-encoded, and for variables.</summary>
    private const int MaxRequestLineBytes = 64 * 1024;

    /// <summary>How long running requests may go on after a signal. The store must still close within the tool's grace.</summary>
    private static readonly TimeSpan ShutdownTimeout = TimeSpan.FromSeconds(1);

    /// <summary>Gives the addresses that it listened on, with the ports that the system chose.</summary>
    public static async Task<string[]> RunAsync(XmlStore store, XmlServerOptions options, string[] urls, ServerCertificate? certificate, Call call, CancellationToken stop)
    {
        await using var app = Build(urls, certificate);
        app.UseExceptionHandler(new ExceptionHandlerOptions { ExceptionHandler = context => ReportFaultAsync(context, call) });
        app.UseStatusCodePages(page => Problems.WriteAsync(page.HttpContext, new RefusalException(page.HttpContext.Response.StatusCode, "No route has this method and path. /openapi.json describes the routes.")));
        app.MapActorXml(store, options);
        try
        {
            await app.StartAsync(stop);
        }
        catch (SocketException error)
        {
            throw new ActorXmlException($"Could not listen on {string.Join(", ", urls)}: {error.Message}", error);
        }

        string[] bound = [.. app.Urls];
        foreach (string url in bound)
        {
            call.Say($"Listening on {url}");
            if (new Uri(url) is { Scheme: "http", IsLoopback: false })
                call.Say("actorxml: warning: Without TLS, the token and the documents cross the network in the clear. Use https:// with --certificate.");
        }

        await app.WaitForShutdownAsync(stop);
        return bound;
    }

    private static WebApplication Build(string[] urls, ServerCertificate? certificate)
    {
        var builder = WebApplication.CreateEmptyBuilder(new());
        builder.WebHost.UseKestrelCore().UseKestrelHttpsConfiguration().UseUrls(urls).ConfigureKestrel(kestrel =>
        {
            (kestrel.AddServerHeader, kestrel.Limits.MaxRequestLineSize) = (false, MaxRequestLineBytes);
            kestrel.ConfigureHttpsDefaults(https => (https.ServerCertificate, https.ServerCertificateChain) = (certificate?.Leaf, certificate?.Chain));
        });
        builder.Services.AddRoutingCore().AddSingleton<IHostLifetime, ToolLifetime>().Configure<HostOptions>(host => host.ShutdownTimeout = ShutdownTimeout);
        return builder.Build();
    }

    private static Task ReportFaultAsync(HttpContext context, Call call)
    {
        var fault = context.Features.Get<IExceptionHandlerFeature>()!.Error;
        call.Say($"actorxml: An unexpected error occurred in a {context.Request.Method} request: {(call.IsVerbose ? $"{fault}" : fault.Message)}");
        return Problems.WriteAsync(context, new RefusalException(StatusCodes.Status500InternalServerError, "An unexpected error occurred. The server's standard error names it."));
    }

    /// <summary>Leaves signals to the tool, which cancels the call.</summary>
    internal sealed class ToolLifetime : IHostLifetime
    {
        public Task WaitForStartAsync(CancellationToken cancellationToken) => Task.CompletedTask;

        public Task StopAsync(CancellationToken cancellationToken) => Task.CompletedTask;
    }
}
