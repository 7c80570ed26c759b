using System.Collections.Immutable;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace ActorXml.Core.Documents;

/// <summary>Finds the local names that two children of one element share, among elements that arrive in document order.</summary>
/// <param name="known">The names that are known to repeat already.</param>
internal sealed class RepeatFinder(ImmutableHashSet<string> known)
{
    // Elements are numbered as they come. By depth, the last one; and by depth and name, the parent that last had such a child.
    private readonly Dictionary<int, long> _lastAt = [];
    private readonly Dictionary<(int Depth, string Name), long> _lastParent = [];
    private long _elements;

    public ImmutableHashSet<string> Repeated { get; private set; } = known;

    /// <summary>Starts a subtree whose siblings are not known.</summary>
    public void AddTop(PathClass element) => _lastAt[element.Depth] = ++_elements;

    [MethodImpl(Hot.PerNode)]
    public void Add(PathClass element)
    {
        AddTop(element);
        long parent = _lastAt.GetValueOrDefault(element.Depth - 1);
        ref long last = ref CollectionsMarshal.GetValueRefOrAddDefault(_lastParent, (element.Depth, element.Name.Local), out bool wasSeen);
        if (wasSeen && last == parent)
            Repeated = Repeated.Add(element.Name.Local);
        last = parent;
    }
}
