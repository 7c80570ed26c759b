using System.Diagnostics;
using ActorXml.Cluster;
using Akka.Actor;
using Akka.Hosting;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Logging;

namespace ActorXml.Samples;

/// <summary>One node. It takes commands on standard input, answers each with a line that starts with "done", and reports every transfer.</summary>
internal static class BankNode
{
    private const int Clients = 4;

    public static IHost Build(string database, string address, string seed)
    {
        var builder = Host.CreateEmptyApplicationBuilder(new());
        builder.Logging.AddConsole(console => console.LogToStandardErrorThreshold = LogLevel.Trace);
        builder.Services.AddActorXml().AddAkka("bank", akka => akka
            .ConfigureLoggers(loggers => loggers.ClearLoggers().AddLoggerFactory())
            .WithActorXml(new ClusterOptions { ConnectionString = database, Node = address, Seeds = [seed] })
            .WithActors((system, registry, services) => registry.Register<Teller>(system.ActorOf(services.Props<Teller>()))));
        return builder.Build();
    }

    public static async Task RunAsync(string database, string address, string seed)
    {
        using var traffic = new TrafficCounts();
        using var host = Build(database, address, seed);
        await host.StartAsync();
        _ = Task.Run(() => ObeyAsync(host, traffic)).ContinueWith(
            obeyed =>
            {
                Console.Error.WriteLine(obeyed.Exception);
                host.Services.GetRequiredService<IHostApplicationLifetime>().StopApplication();
            },
            TaskScheduler.Default);
        await host.WaitForShutdownAsync();
    }

    /// <summary>While the cluster forms or a node is being replaced, the store says that it is unavailable.</summary>
    public static async Task<T> PatientlyAsync<T>(Func<Task<T>> call)
    {
        while (true)
        {
            try
            {
                return await call();
            }
            catch (TransactionAbortedException abort) when (abort.Reason == AbortReason.Unavailable)
            {
                await Console.Error.WriteLineAsync(abort.Message);
            }
        }
    }

    private static async Task ObeyAsync(IHost host, TrafficCounts traffic)
    {
        var store = host.Services.GetRequiredService<XmlStore>();
        var teller = await host.Services.GetRequiredService<IRequiredActor<Teller>>().GetAsync();
        var (rest, clients) = (new TaskCompletionSource(), Task.CompletedTask);
        while (await Console.In.ReadLineAsync() is { } command)
        {
            string answer = "";
            switch (command)
            {
                case "join":
                    var joined = new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously);
                    Akka.Cluster.Cluster.Get(host.Services.GetRequiredService<ActorSystem>()).RegisterOnMemberUp(joined.SetResult);
                    await joined.Task;
                    break;
                case "open":
                    await PatientlyAsync(() => store.ListAsync());
                    await Bank.OpenAsync(store);
                    break;
                case "work" when clients.IsCompleted:
                    var until = (rest = new()).Task;
                    clients = Task.WhenAll(Enumerable.Range(0, Clients).Select(_ => WorkAsync(teller, until)));
                    break;
                case "rest":
                    rest.TrySetResult();
                    await clients;
                    break;
                case "audit":
                    var (money, bookings) = await PatientlyAsync(() => Bank.AuditAsync(store));
                    answer = $"{money} {(await PatientlyAsync(() => store.CheckAsync())).Count} {string.Join(' ', bookings)}";
                    break;
                case "traffic":
                    answer = string.Join(' ', traffic.Read());
                    break;
            }

            Console.WriteLine($"done {answer}");
        }
    }

    private static async Task WorkAsync(IActorRef teller, Task until)
    {
        while (!until.IsCompleted)
        {
            var (transfer, clock) = (Bank.RandomTransfer($"{Random.Shared.NextInt64():x}"), Stopwatch.StartNew());
            var outcome = await teller.Ask<Outcome>(transfer, TimeSpan.FromMinutes(5));
            Console.WriteLine($"{outcome} {transfer.Id} {transfer.FromBranch} {transfer.ToBranch} {clock.ElapsedMilliseconds}");
        }
    }
}
