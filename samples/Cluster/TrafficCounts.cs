using System.Diagnostics.Metrics;

namespace ActorXml.Samples;

/// <summary>Adds up the store's counters in this process.</summary>
internal sealed class TrafficCounts : IDisposable
{
    private static readonly string[] Names = ["actorxml.cluster.calls", "actorxml.cluster.packets", "actorxml.cluster.writes"];

    private readonly long[] _counts = new long[Names.Length];
    private readonly MeterListener _listener = new();

    public TrafficCounts()
    {
        _listener.InstrumentPublished = (instrument, listener) =>
        {
            if (Array.IndexOf(Names, instrument.Name) is >= 0 and var index)
                listener.EnableMeasurementEvents(instrument, index);
        };
        _listener.SetMeasurementEventCallback<long>((_, amount, _, index) => Interlocked.Add(ref _counts[(int)index!], amount));
        _listener.Start();
    }

    /// <summary>Calls to other nodes, the messages that carried calls and answers, and writes to PostgreSQL.</summary>
    public long[] Read() => [.. _counts];

    public void Dispose() => _listener.Dispose();
}
