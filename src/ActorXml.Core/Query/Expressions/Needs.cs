namespace ActorXml.Core.Query;

[Flags]
internal enum Need : byte
{
    None = 0,
    Item = 1,
    Position = 2,
    Size = 4,

    /// <summary>Only the root of the context node.</summary>
    Root = 8,

    /// <summary>It may make nodes or updates, so two evaluations differ even if nothing else does.</summary>
    Fresh = 16,

    Moving = Item | Position | Size,
    Focus = Moving | Root,
}

/// <summary>
/// What an expression's value depends on: parts of the focus, and local variables by slot, in rising order. A variable's
/// slot is higher than the slots of all variables that are in scope where it is declared.
/// </summary>
internal readonly struct Needs(Need flags, int[]? slots = null)
{
    public Need Flags => flags;

    /// <summary>The innermost variable, or -1.</summary>
    public int LastSlot => slots is [.., var last] ? last : -1;

    private int[] Slots => slots ?? [];

    public static implicit operator Needs(Need flags) => new(flags);

    public static Needs operator |(Needs left, Needs right) => new(left.Flags | right.Flags, Union(left.Slots, right.Slots));

    public static Needs Of(params IEnumerable<Expr?> operands) =>
        operands.Aggregate(default(Needs), (all, operand) => operand is null ? all : all | operand.Needs);

    public bool Has(Need any) => (flags & any) != 0;

    public Needs Without(Need dropped) => new(flags & ~dropped, slots);

    /// <summary>Without the variables from a slot on, which the expression declares itself.</summary>
    public Needs Below(int firstOwnSlot) => new(flags, Array.FindAll(Slots, slot => slot < firstOwnSlot));

    private static int[] Union(int[] left, int[] right) =>
        left.Length < right.Length ? Union(right, left)
        : Array.TrueForAll(right, slot => Array.BinarySearch(left, slot) >= 0) ? left
        : [.. left.Union(right).Order()];
}
