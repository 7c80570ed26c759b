using ActorXml.Core.Documents;

namespace ActorXml.Core.Accesses;

/// <summary>Reads that were too many to list. Of each kind it keeps one, with the subtree that holds them all.</summary>
/// <param name="byName">Whether names may stand for reads of nodes. Otherwise only the subtree can, and searches for values alone are kept apart.</param>
/// <param name="names">How many names may stand for a subtree.</param>
internal sealed class FoldedReads(bool byName, Threshold names)
{
    private const int MaxTopics = 256;

    private readonly Dictionary<Topic, Fold> _folds = [];
    private bool _hasTooManyTopics;

    /// <summary>Takes the reads of the most frequent kinds out of a list, and so many that at most half the bound is left.</summary>
    public void TakeFrom(List<Access> accesses, int maxReads)
    {
        var counts = accesses.Where(access => !access.IsWrite).CountBy(read => TopicOf(read)).ToList();
        var frequent = counts.FindAll(topic => topic.Value > maxReads / 16);
        bool leavesFew = counts.Sum(topic => topic.Value) - frequent.Sum(topic => topic.Value) <= maxReads / 2;
        var chosen = (leavesFew ? frequent : counts).Select(topic => topic.Key).ToHashSet();
        if (_folds.Count + chosen.Count > MaxTopics)
        {
            ForgetNames();
            chosen = [default];
        }

        accesses.RemoveAll(access =>
        {
            if (access.IsWrite || !chosen.Contains(TopicOf(access)))
                return false;
            _folds.TryAdd(TopicOf(access), new(access));
            return TryAdd(access);
        });
    }

    /// <summary>False if reads of this kind are still listed one by one.</summary>
    public bool TryAdd(in Access read)
    {
        if (!_folds.TryGetValue(TopicOf(read), out var fold))
            return false;
        fold.Add(read);
        return true;
    }

    /// <summary>Appends the reads that stand for them all.</summary>
    public void AddCoverTo(List<Access> accesses)
    {
        foreach (var (topic, fold) in _folds)
            accesses.AddRange((topic == default ? null : NameCover.Of(fold.Example, fold.Subtree, names)) ?? [new(AccessKind.ReadSubtree, fold.Subtree)]);
    }

    private Topic TopicOf(in Access read) =>
        _hasTooManyTopics || (!byName && read.Kind != AccessKind.ReadValued) ? default
        : read.Kind is AccessKind.ReadNamed or AccessKind.ReadValued ? new(read.Kind, null, read.Key, read.Axis == Axis.Attribute, read.ForValidation)
        : read.Path is null ? default
        : new(read.Kind, read.Path, 0, read.IsOfMarkup, read.ForValidation);

    private void ForgetNames()
    {
        _hasTooManyTopics = true;
        if (_folds.Count == 0)
            return;
        var all = _folds.Values.Select(fold => fold.Subtree).Aggregate((one, other) => one.CommonAncestor(other));
        _folds.Clear();
        _folds[default] = new(new(AccessKind.ReadSubtree, all));
    }

    /// <summary>A kind of read. The default is for those that only a read of the whole subtree can stand for.</summary>
    private readonly record struct Topic(AccessKind Kind, PathClass? Path, long Key, bool IsOfTags, bool ForValidation)
    {
        public override int GetHashCode() => (int)Kind + (31 * (Path?.Id ?? Key.GetHashCode()));
    }

    private sealed class Fold(Access first)
    {
        /// <summary>One of the reads, widened to any value if they ask for different ones.</summary>
        public Access Example { get; private set; } = first;

        public Label Subtree { get; private set; } = NameCover.ExtentOf(first);

        public void Add(in Access read)
        {
            if (!Subtree.IsDocument)
                Subtree = Subtree.CommonAncestor(NameCover.ExtentOf(read));
            if (Example.Values is { } values && !values.Equals(read.Values))
                Example = Example with { Values = null };
        }
    }
}
