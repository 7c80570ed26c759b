using System.Collections.Concurrent;
using ActorXml.Core.History;
using ActorXml.Core.Storage;
using ActorXml.Core.Transactions;

namespace ActorXml.Journal;

/// <summary>The histories of a store's documents, and its record of the names that have lost theirs.</summary>
internal sealed class Histories(PageDatabase pages)
{
    /// <summary>So many commits that drop or rename are remembered, at least.</summary>
    private const int KeptDepartures = 100_000;

    private readonly ConcurrentDictionary<long, HistoryLog> _byLineage = new();
    private readonly EntryLog _departures = new(pages, "the list of dropped documents", 0, EntryStream.Departures);

    public HistoryBounds Bounds { get; set; } = HistoryBounds.Default;

    public HistoryLog Of(string name, StoredDocument document) => _byLineage.TryGetValue(document.Lineage, out var known) ? known : _byLineage.GetOrAdd(document.Lineage, New(name, document.Lineage));

    /// <summary>One that the store does not list, as in a backup that is being written.</summary>
    public HistoryLog New(string name, long lineage) => new(pages, name, lineage, () => Bounds);

    public void Forget(long lineage) => _byLineage.TryRemove(lineage, out _);

    public void Add(IReadOnlyList<Departure> ofOneCommit) => _departures.Append(Departure.Encode(ofOneCommit));

    public IEnumerable<Departure> DeparturesAfter(long version) => _departures.After(version).SelectMany(Departure.Decode);

    /// <summary>The first time after a version that a name lost its document, if it did.</summary>
    public Departure? DepartureOf(string name, long after) => DeparturesAfter(after).FirstOrDefault(departure => departure.Name == name);

    /// <summary>The version before which departures may have been forgotten, or 0.</summary>
    public long DeparturesKnownFrom() => _departures.TallyAfter(0, isRough: true).Count < KeptDepartures ? 0 : EntryLog.NumberOf(_departures.After(0).First());

    /// <inheritdoc cref="EntryLog.Write"/>
    public Action WriteDepartures() => _departures.Write((_, count, _) => count < KeptDepartures);
}
