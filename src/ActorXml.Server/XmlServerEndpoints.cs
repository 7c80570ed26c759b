using ActorXml.Pacing;
using ActorXml.Server.Routes;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Routing;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;

namespace ActorXml.Server;

/// <summary>Maps a store's routes into an ASP.NET Core app.</summary>
public static class XmlServerEndpoints
{
    /// <summary>Serves the <see cref="XmlStore"/> that the app's services hold.</summary>
    public static RouteGroupBuilder MapActorXml(this IEndpointRouteBuilder endpoints, XmlServerOptions? options = null) =>
        endpoints.MapActorXml(endpoints.ServiceProvider.GetRequiredService<XmlStore>(), options);

    /// <summary>Serves a store, which stays the caller's to dispose. Open transactions are rolled back when the app stops.</summary>
    public static RouteGroupBuilder MapActorXml(this IEndpointRouteBuilder endpoints, XmlStore store, XmlServerOptions? options = null)
    {
        ArgumentNullException.ThrowIfNull(store);
        (options ??= new()).Check();
        var stopping = endpoints.ServiceProvider.GetRequiredService<IHostApplicationLifetime>().ApplicationStopping;
        var time = endpoints.ServiceProvider.GetService<TimeProvider>() ?? TimeProvider.System;
        var transactions = new OpenTransactions(options, time);
        stopping.Register(transactions.RollBackAll);
        var heavyWork = new HeavyWork(
            options.MaxHeavyRequests,
            options.MaxQueuedRequests,
            $"The server is busy: {options.MaxHeavyRequests} heavy requests are running and {options.MaxQueuedRequests} are waiting ({nameof(options.MaxQueuedRequests)}). Nothing changed. Try again soon.");

        var (served, group) = (new ServedStore(store, options, transactions, time, stopping), endpoints.MapGroup(""));
        foreach (var route in RouteTable.All)
            group.MapMethods(route.Path, [route.Method], context => ServeAsync(served, heavyWork, route, context));
        return group;
    }

    private static async Task ServeAsync(ServedStore served, HeavyWork heavyWork, RouteSpec route, HttpContext context)
    {
        try
        {
            Gate.Admit(context, served.Options, route.NeedsToken);
            context.Response.StatusCode = route.Statuses[0];
            using var paced = heavyWork.Begin();
            await route.Handle(new Exchange(served, route, context));
        }
        catch (Exception failure) when (Problems.IsForeseen(failure, context))
        {
            await Problems.WriteAsync(context, failure);
        }
    }
}
