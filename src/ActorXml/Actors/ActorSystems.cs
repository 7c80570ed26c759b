using System.Globalization;
using Akka.Actor;
using Akka.Configuration;
using Akka.Event;
using Akka.Persistence.Sql;

namespace ActorXml.Actors;

internal static class ActorSystems
{
    /// <summary>Starts the actor system of an embedded store from the configuration in hocon/.</summary>
    public static ActorSystem StartEmbedded(string connectionString, XmlStoreOptions options)
    {
        string timeout = string.Create(CultureInfo.InvariantCulture, $"{(long)options.JournalTimeout.TotalMilliseconds}ms");
        var config = ConfigurationFactory.ParseString($$"""
            akka.loglevel = {{(options.DiagnosticLog is null ? "OFF" : "INFO")}}
            actorxml.journal {
              connection-string = {{Quote(connectionString)}}
              circuit-breaker.call-timeout = {{timeout}}
              recovery-event-timeout = 1h
            }
            """).WithFallback(Embedded("journal.conf")).WithFallback(Embedded("embedded.conf")).WithFallback(SqlPersistence.DefaultConfiguration);
        var system = ActorSystem.Create("actorxml", config);
        if (options.DiagnosticLog is { } writer)
            system.EventStream.Subscribe(system.ActorOf(Props.Create(() => new LogWriterActor(writer))), typeof(LogEvent));
        return system;
    }

    /// <summary>Every character that HOCON could take for syntax is escaped, so a folder's name stays text.</summary>
    private static string Quote(string text) => $"\"{string.Concat(text.Select(letter => char.IsAsciiLetterOrDigit(letter) ? $"{letter}" : $"\\u{(int)letter:x4}"))}\"";

    private static Config Embedded(string name) => ConfigurationFactory.FromResource(name, typeof(ActorSystems).Assembly);

    private sealed class LogWriterActor : ReceiveActor
    {
        public LogWriterActor(TextWriter writer) => Receive<LogEvent>(writer.WriteLine);
    }
}
