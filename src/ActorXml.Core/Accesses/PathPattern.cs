using ActorXml.Core.Documents;

namespace ActorXml.Core.Accesses;

/// <summary>A step down: to a child or an attribute or, if it is deep, to one at any depth.</summary>
internal readonly record struct PatternStep(NodeTest Test, bool IsDeep = false)
{
    public override string ToString() => $"{(IsDeep ? "//" : "/")}{(Test.Kind == NodeKind.Attribute ? "@" : "")}{Test.Local ?? "*"}";
}

/// <summary>
/// The way from where a search starts to the nodes that it is for, its subjects, and on to the key whose value is compared.
/// In <c>/shop/product[info/@sku = 1]</c> the subjects are the products and the key is the attribute. Whether a node lies on
/// it follows from its path class alone.
/// </summary>
internal sealed class PathPattern(PatternStep[] toSubject, PatternStep[] toKey)
{
    /// <summary>Sets of steps are bits of a number.</summary>
    public const int MaxSteps = 32;

    public PatternStep[] Steps { get; } = [.. toSubject, .. toKey];

    /// <summary>The index of the step that arrives at the subject.</summary>
    public int Subject { get; } = toSubject.Length - 1;

    public NodeTest Key => Steps[^1].Test;

    public ReadOnlySpan<PatternStep> ToKey => Steps.AsSpan(Subject + 1);

    /// <summary>Whether an index files the key under one local name.</summary>
    public bool IsSearchable => Steps.Length <= MaxSteps && Key.Local is not null;

    /// <summary>Whether one key can belong to several subjects, which lie within each other.</summary>
    public bool SharesKeys { get; } = Array.Exists(toKey, step => step.IsDeep);

    /// <summary>Whether a subject whose key comes later in the document comes later itself.</summary>
    public bool SubjectsFollowKeys { get; } = toKey is [] or [{ Test.Kind: NodeKind.Attribute, IsDeep: false }] || !Array.Exists(toSubject, step => step.IsDeep);

    /// <summary>Whether no subject can have two keys, whatever the document.</summary>
    public bool HasOneKey { get; } = toKey is [] or [{ Test: { Kind: NodeKind.Attribute, Uri: not null }, IsDeep: false }];

    public PathPattern SubjectsAlone => field ??= new(Steps[..(Subject + 1)], []);

    public bool HasSameKeyAs(PathPattern other) => ToKey.SequenceEqual(other.ToKey);

    /// <summary>The depths of the subjects that a node is the key of. None if it is not on the path.</summary>
    /// <param name="key">The node's class.</param>
    /// <param name="scopeDepth">The depth of the node that the first step starts from, which is above the key.</param>
    /// <param name="first">The steps before this one have been taken.</param>
    public int[] SubjectDepths(PathClass key, int scopeDepth, int first)
    {
        int levels = key.Depth - scopeDepth;
        if (levels < Steps.Length - first)
            return [];

        // For each level below the scope, the steps that can end there with the rest of the path leading on to the key.
        Span<uint> ends = levels <= MaxSteps ? stackalloc uint[levels] : new uint[levels];
        uint onNextLevel = 0, onAnyLowerLevel = 0;
        var node = key;
        for (int level = levels - 1; level >= 0; level--, node = node.Parent!)
        {
            ends[level] = 0;
            for (int step = first; step < Steps.Length; step++)
            {
                bool leadsOn = step == Steps.Length - 1 ? level == levels - 1 : Has(Steps[step + 1].IsDeep ? onAnyLowerLevel : onNextLevel, step + 1);
                if (leadsOn && Steps[step].Test.Matches(node.Kind, node.Name))
                    ends[level] |= 1u << step;
            }

            onNextLevel = ends[level];
            onAnyLowerLevel |= onNextLevel;
        }

        return DepthsReachedFromAbove(ends, scopeDepth, first);
    }

    public override string ToString() => string.Concat(Steps);

    private static bool Has(uint steps, int step) => (steps & (1u << step)) != 0;

    private int[] DepthsReachedFromAbove(ReadOnlySpan<uint> ends, int scopeDepth, int first)
    {
        int[] depths = [];
        uint onLastLevel = 0, onAnyHigherLevel = 0;
        for (int level = 0; level < ends.Length; level++)
        {
            uint reached = 0;
            for (int step = first; step <= Subject; step++)
            {
                bool isDeep = Steps[step].IsDeep;
                if (Has(ends[level], step) && (step == first ? isDeep || level == 0 : Has(isDeep ? onAnyHigherLevel : onLastLevel, step - 1)))
                    reached |= 1u << step;
            }

            if (Has(reached, Subject))
                depths = [.. depths, scopeDepth + 1 + level];
            onLastLevel = reached;
            onAnyHigherLevel |= reached;
        }

        return depths;
    }
}
