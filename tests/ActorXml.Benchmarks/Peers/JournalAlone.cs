using ActorXml.Actors;
using ActorXml.Journal;
using Akka.Actor;
using Akka.Persistence;

namespace ActorXml.Benchmarks;

/// <summary>The ceiling: 200 bytes for each transaction through a group-commit actor on the store's own journal settings, and nothing else.</summary>
internal static class JournalAlone
{
    public static async Task<double> RunAsync(string folder, int clients, double seconds)
    {
        using var database = new JournalDatabase(Path.Combine(folder, "alone.db"), create: true);
        database.Initialize(1);
        var system = ActorSystems.StartEmbedded(database.ConnectionString, new());
        var log = system.ActorOf(Props.Create(() => new Log()));
        var rate = await ClosedLoop.RunAsync(clients, seconds, _ => log.Ask<bool>(new byte[200], TimeSpan.FromSeconds(30)));
        await system.Terminate();
        return rate.PerSecond;
    }

    private sealed class Log : ReceivePersistentActor
    {
        private readonly List<byte> _batch = [];
        private List<IActorRef> _waiting = [];
        private bool _writing;

        public Log()
        {
            (JournalPluginId, SnapshotPluginId) = ("actorxml.journal", "akka.persistence.no-snapshot-store");
            Command<byte[]>(record =>
            {
                _batch.AddRange(record);
                _waiting.Add(Sender);
                if (!_writing)
                    Flush();
            });
        }

        public override string PersistenceId => "alone";

        public override Recovery Recovery => new(SnapshotSelectionCriteria.None);

        private void Flush()
        {
            if (!(_writing = _waiting.Count > 0))
                return;
            (var callers, _waiting) = (_waiting, []);
            PersistAsync(new LogEvent([.. _batch]), _ =>
            {
                callers.ForEach(caller => caller.Tell(true));
                Flush();
            });
            _batch.Clear();
        }
    }
}
