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
        var config = ConfigurationFactory.ParseString($"akka.loglevel = {(options.DiagnosticLog is null ? "OFF" : "INFO")}")
            .WithFallback(Embedded("embedded.conf")).WithFallback(JournalConfig(connectionString, options));
        var system = ActorSystem.Create("actorxml", config);
        if (options.DiagnosticLog is { } writer)
            system.EventStream.Subscribe(system.ActorOf(Props.Create(() => new LogWriterActor(writer))), typeof(LogEvent));
        return system;
    }

    /// <summary>The store's own journal plugin and dispatcher, which leave a host's alone.</summary>
    public static Config JournalConfig(string connectionString, XmlStoreOptions options) => ConfigurationFactory.ParseString(string.Create(CultureInfo.InvariantCulture, $$"""
        actorxml.journal {
          connection-string = {{Quote(connectionString)}}
          circuit-breaker.call-timeout = {{(long)options.JournalTimeout.TotalMilliseconds}}ms
          recovery-event-timeout = 1h
        }
        """)).WithFallback(Embedded("journal.conf")).WithFallback(Embedded("actors.conf")).WithFallback(SqlPersistence.DefaultConfiguration);

    /// <summary>Every character that HOCON could take for syntax is escaped, so a folder's name stays text.</summary>
    public static string Quote(string text) => $"\"{string.Concat(text.Select(letter => char.IsAsciiLetterOrDigit(letter) ? $"{letter}" : $"\\u{(int)letter:x4}"))}\"";

    private static Config Embedded(string name) => ConfigurationFactory.FromResource(name, typeof(ActorSystems).Assembly);

    private sealed class LogWriterActor : ReceiveActor
    {
        public LogWriterActor(TextWriter writer) => Receive<LogEvent>(writer.WriteLine);
    }
}
