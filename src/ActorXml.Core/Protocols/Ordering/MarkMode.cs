using ActorXml.Core.Accesses;

namespace ActorXml.Core.Protocols;

internal enum MarkRole
{
    /// <summary>Read the node or something below it.</summary>
    Traversed,

    /// <summary>Read the node's name, or the value or link that the resource stands for.</summary>
    ReadPart,
    ReadChildren,
    ReadSubtree,

    /// <summary>Inserted, deleted or rewrote the whole node.</summary>
    Whole,
    Part,
    Child,
    Below,
}

/// <summary>What a transaction has left on a resource under XTO or XCO. A mark never makes anyone wait in the table.</summary>
internal sealed class MarkMode : LockMode
{
    private const int Reads = (int)MarkRole.Whole;

    private static readonly AccessKind[] Causes = [AccessKind.Insert, AccessKind.Delete, AccessKind.SetValue];
    private static readonly MarkMode[] Modes = Build();

    private MarkMode(string name, int index, MarkRole role, AccessKind cause)
        : base(name, index) => (Role, Cause, Orders) = (role, cause, true);

    public MarkRole Role { get; }

    public AccessKind Cause { get; }

    public bool IsWrite => Role >= MarkRole.Whole;

    public static MarkMode Of(MarkRole role, AccessKind cause = default) =>
        Modes[role < MarkRole.Whole ? (int)role : Reads + (role - MarkRole.Whole) * Causes.Length + cause switch { AccessKind.Insert => 0, AccessKind.Delete => 1, _ => 2 }];

    private static MarkMode[] Build()
    {
        var modes = new List<MarkMode>();
        foreach (var role in Enum.GetValues<MarkRole>())
        {
            foreach (var cause in role < MarkRole.Whole ? [default] : Causes)
            {
                string verb = cause switch { AccessKind.Insert => "insert", AccessKind.Delete => "delete", AccessKind.SetValue => "change", _ => role == MarkRole.Traversed ? "traversal" : "read" };
                modes.Add(new(role is MarkRole.Child or MarkRole.Below ? $"{verb} within" : verb, modes.Count, role, cause));
            }
        }

        foreach (var mode in modes)
            mode.ConflictsWith = Mask(modes.Where(other => Changes(mode.Role, other.Role) || Changes(other.Role, mode.Role)));
        return [.. modes];
    }

    private static bool Changes(MarkRole write, MarkRole other) => write switch
    {
        MarkRole.Whole => true,
        MarkRole.Part => other is MarkRole.ReadPart or MarkRole.ReadSubtree or MarkRole.Part,
        MarkRole.Child => other is MarkRole.ReadChildren or MarkRole.ReadSubtree,
        MarkRole.Below => other is MarkRole.ReadSubtree,
        _ => false,
    };
}
