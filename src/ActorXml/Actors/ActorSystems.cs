using System.Globalization;
using ActorXml.Journal;
using Akka.Actor;
using Akka.Configuration;
using Akka.Persistence.Sql;

namespace ActorXml.Actors;

internal static class ActorSystems
{
    /// <summary>Starts the actor system of an embedded store from the configuration in hocon/.</summary>
    public static ActorSystem StartEmbedded(string connectionString, XmlStoreOptions options)
    {
        var config = ConfigurationFactory.ParseString($"akka.loglevel = {(options.DiagnosticLog is null ? "OFF" : "INFO")}")
            .WithFallback(Embedded("embedded.conf")).WithFallback(JournalConfig(options));
        var system = ActorSystem.Create("actorxml", BootstrapSetup.Create().WithConfig(config).And(JournalSource.InFile(connectionString)));
        if (options.DiagnosticLog is { } writer)
            system.EventStream.Subscribe(system.ActorOf(Props.Create(() => new LogWriterActor(writer))), typeof(Akka.Event.LogEvent));
        return system;
    }

    /// <summary>The store's own journal plugin and dispatcher, which leave a host's alone.</summary>
    public static Config JournalConfig(XmlStoreOptions options) => ConfigurationFactory.ParseString(string.Create(CultureInfo.InvariantCulture, $$"""
        actorxml.journal {
          circuit-breaker.call-timeout = {{(long)options.JournalTimeout.TotalMilliseconds}}ms
          recovery-event-timeout = 1h
        }
        """)).WithFallback(Embedded("journal.conf")).WithFallback(Embedded("actors.conf")).WithFallback(SqlPersistence.DefaultConfiguration);

    private static Config Embedded(string name) => ConfigurationFactory.FromResource(name, typeof(ActorSystems).Assembly);

    private sealed class LogWriterActor : ReceiveActor
    {
        public LogWriterActor(TextWriter writer) => Receive<Akka.Event.LogEvent>(writer.WriteLine);
    }
}
