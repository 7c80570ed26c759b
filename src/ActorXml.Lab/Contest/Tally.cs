using System.Diagnostics;

namespace ActorXml.Lab.Contest;

/// <summary>
/// Counts what ends between <see cref="Start"/> and <see cref="Stop"/>, for all the clients of a run. Latencies also take in
/// the transactions that end later, or those that wait longest would be left out.
/// </summary>
internal sealed class Tally(int clients)
{
    private readonly Lock _counting = new();
    private readonly Stopwatch _clock = new();
    private readonly List<double> _latencies = [];
    private readonly long[] _commits = new long[Mix.Types.Count];
    private long _aborts, _deadlocks;
    private TimeSpan _thinking, _cpu;
    private volatile bool _isOver;

    public bool IsOver => _isOver;

    public void Start()
    {
        lock (_counting)
        {
            _cpu = -Environment.CpuUsage.TotalTime;
            _clock.Start();
        }
    }

    public void Committed(int type, TimeSpan latency)
    {
        lock (_counting)
        {
            if (_clock.IsRunning)
                _commits[type]++;
            if (_clock.IsRunning || _isOver)
                _latencies.Add(latency.TotalMilliseconds);
        }
    }

    public void Aborted(AbortReason reason)
    {
        lock (_counting)
        {
            if (!_clock.IsRunning)
                return;
            _aborts++;
            _deadlocks += reason == AbortReason.Deadlock ? 1 : 0;
        }
    }

    public void Thought(TimeSpan time)
    {
        lock (_counting)
        {
            if (_clock.IsRunning)
                _thinking += time < _clock.Elapsed ? time : _clock.Elapsed;
        }
    }

    public void Stop()
    {
        lock (_counting)
        {
            _clock.Stop();
            _cpu += Environment.CpuUsage.TotalTime;
            _isOver = true;
        }
    }

    public Score Score()
    {
        lock (_counting)
        {
            _latencies.Sort();
            double seconds = _clock.Elapsed.TotalSeconds;
            return new(
                CommitsPerSecond: _commits.Sum() / seconds,
                AbortsPerSecond: _aborts / seconds,
                DeadlocksPerSecond: _deadlocks / seconds,
                MedianMilliseconds: Percentile(50),
                P95Milliseconds: Percentile(95),
                WaitingPercent: 100 * (1 - (_thinking.TotalSeconds / clients / seconds)),
                CpuPercent: 100 * _cpu.TotalSeconds / Environment.ProcessorCount / seconds,
                CommitsByType: Mix.Types.Zip(_commits).ToDictionary(pair => pair.First.Name, pair => pair.Second));
        }
    }

    private double? Percentile(int percent) => _latencies.Count == 0 ? null : _latencies[(int)((long)_latencies.Count * percent / 100)];
}
