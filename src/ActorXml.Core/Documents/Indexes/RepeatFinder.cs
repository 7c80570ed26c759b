using System.Collections.Immutable;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace ActorXml.Core.Documents;

/// <summary>Finds the local names that two children of one element share, among elements that arrive in document order.</summary>
/// <param name="known">The names that are known to repeat already.</param>
internal sealed class RepeatFinder(ImmutableHashSet<string> known)
{
    private readonly Dictionary<PathClass, Name> _byClass = [];
    private readonly Dictionary<int, Level> _levels = [];
    private long _elements;

    public ImmutableHashSet<string> Repeated { get; private set; } = known;

    /// <summary>Starts a subtree whose siblings are not known.</summary>
    public void AddTop(PathClass element) => LevelAt(element.Depth).Last = ++_elements;

    [MethodImpl(Hot.PerNode)]
    public void Add(PathClass element)
    {
        if (!_byClass.TryGetValue(element, out var name))
            _byClass[element] = name = NameOf(element);
        name.Level.Last = ++_elements;
        if (name.LastParent == name.Above.Last && !name.Repeats)
            (Repeated, name.Repeats) = (Repeated.Add(element.Name.Local), true);
        name.LastParent = name.Above.Last;
    }

    private Level LevelAt(int depth) => CollectionsMarshal.GetValueRefOrAddDefault(_levels, depth, out _) ??= new();

    private Name NameOf(PathClass element)
    {
        var level = LevelAt(element.Depth);
        return CollectionsMarshal.GetValueRefOrAddDefault(level.Names, element.Name.Local, out _) ??= new(level, LevelAt(element.Depth - 1));
    }

    /// <summary>The elements at one depth. Elements are numbered as they come.</summary>
    private sealed class Level
    {
        public long Last;

        public Dictionary<string, Name> Names { get; } = [];
    }

    /// <summary>The elements with one local name at one depth, and the parent that last had one.</summary>
    private sealed class Name(Level level, Level above)
    {
        public readonly Level Level = level, Above = above;
        public long LastParent = -1;
        public bool Repeats;
    }
}
