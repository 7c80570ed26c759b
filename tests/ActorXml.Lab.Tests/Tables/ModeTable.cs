using ActorXml.Core.Accesses;
using ActorXml.Core.Protocols;

namespace ActorXml.Lab.Tests.Tables;

/// <summary>One row and column of a table. A mark has a variant for each kind of edit, and all of them conflict alike.</summary>
internal sealed record Mode(string Name, Meaning Meaning, params LockMode[] Variants)
{
    public TreeMode Tree => (TreeMode)Variants[0];

    public override string ToString() => Name;
}

/// <summary>A compatibility cell of the engine's own tables.</summary>
internal sealed record Cell(ModeTable Table, Mode Requested, Mode Held)
{
    public bool Waits => (Requested.Variants[0].ConflictsWith & Held.Variants[0].Bit) != 0;

    public bool IsAsItMeans => Requested.Variants.All(mode => Held.Variants.All(held => (mode.ConflictsWith & held.Bit) != 0 == Requested.Meaning.WaitsFor(Held.Meaning)));

    /// <summary>This changes every store in the process.</summary>
    public void Flip() => Array.ForEach(Requested.Variants, mode => mode.ConflictsWith ^= LockMode.Mask(Held.Variants));

    public override string ToString() => $"{Table.Name}: {Requested} against {Held}";
}

/// <summary>A table of the engine, with what each of its modes means.</summary>
internal sealed record ModeTable(string Name, Mode[] Modes)
{
    public static Protocol[] Hierarchical { get; } = [.. Enum.GetValues<Protocol>().Where(protocol => new ProtocolChoice(protocol).Create() is HierarchicalLocking)];

    public static ModeTable[] All { get; } =
    [
        .. Hierarchical.Select(protocol => OfTree($"{protocol}", TreeModes.Of(protocol))),
        OfTree("Edge", TreeModes.Edges),
        Of("Axis", KeyModes.AxisTable, Meaning.Of("r"), Meaning.Of("u"), Meaning.Of("-", "w"), Meaning.Of("w")),
        Of("Jump", KeyModes.JumpTable, Meaning.Of("r"), Meaning.Of("u"), Meaning.Of("-", "w"), Meaning.Of("w"), Meaning.Of("w")),
        Of("Structure", PointerLocking.Structure, Meaning.Of("r"), Meaning.Of("w")),
        Of("Content", PointerLocking.Content, Meaning.Of("r"), Meaning.Of("w")),
        Of("Document", [DocumentModes.Open, DocumentModes.Exclusive], Meaning.Of("r"), Meaning.Of("w")),
        Of("List", [DocumentModes.List, DocumentModes.ChangeList], Meaning.Of("r"), Meaning.Of("-", "w")),

        // The parts are that the node exists, its name or value, its child list, and what lies deeper.
        new("Mark", [
            Mark(MarkRole.Traversed, "r---"), Mark(MarkRole.ReadPart, "rr--"), Mark(MarkRole.ReadChildren, "r-r-"), Mark(MarkRole.ReadSubtree, "rrrr"),
            Mark(MarkRole.Whole, "wwww"), Mark(MarkRole.Part, "rw--"), Mark(MarkRole.Child, "r---", "--w-"), Mark(MarkRole.Below, "r---", "---w")]),
    ];

    public IEnumerable<Cell> Cells => from requested in Modes from held in Modes select new Cell(this, requested, held);

    /// <summary>Whether a transaction holds one mode on a resource, which further requests convert.</summary>
    public bool Converts => Modes[0].Variants[0] is TreeMode;

    public Mode this[LockMode mode] => Modes.Single(known => known.Variants.Contains(mode));

    /// <summary>The weakest mode that covers both. Where that would take more than a read of the children, three protocols lock each child instead.</summary>
    public (Mode Result, Mode OnEachChild) ConversionOf(Mode requested, Mode held)
    {
        var both = requested.Meaning.With(held.Meaning);
        var least = Least(both);
        if (Name is not ("TaDom2" or "TaDom3" or "RixPlus") || both.Rights[1] != Right.Read || least.Meaning.Rights[1] == Right.Read)
            return (least, null);
        var onNode = both with { Rights = [both.Rights[0], Right.None, Right.None] };
        return (Least(onNode), Name == "RixPlus" || both.Rights[2] == Right.Read ? Least(Meaning.Of("rrr")) : Least(Meaning.Of("r--")));
    }

    public bool ConvertsAsItMeans(Mode requested, Mode held) =>
        ConversionOf(requested, held) is var (result, onEachChild) && requested.Tree.Conversions[held.Tree.Index] == (result.Tree, onEachChild?.Tree);

    public override string ToString() => Name;

    private static ModeTable Of(string name, LockMode[] modes, params Meaning[] meanings) => new(name, [.. modes.Select((mode, index) => new Mode(mode.Name, meanings[index], mode))]);

    private static Mode Mark(MarkRole role, string rights, string intentions = null) =>
        new($"{role}", Meaning.Of(rights, intentions), [.. new[] { AccessKind.Insert, AccessKind.Delete, AccessKind.SetValue }.Select(cause => MarkMode.Of(role, cause)).Distinct()]);

    /// <summary>The parts are the node, its children, and what lies deeper.</summary>
    private static ModeTable OfTree(string name, TreeModes modes)
    {
        using var reader = new StreamReader(typeof(TreeModes).Assembly.GetManifestResourceStream("modes.tsv"));
        var rows = reader.ReadToEnd().Split('\n').Select(line => line.Split('\t')).Where(row => row[0].Equals(name, StringComparison.OrdinalIgnoreCase));
        return new(name, [.. rows.Select(row => new Mode(row[1], Meaning.Of($"{row[2][0]}{row[3][0]}{row[4][0]}", IntentionsOf(row[5])), modes[row[1]]))]);
    }

    private static string IntentionsOf(string word) => word switch { "read" => "-rr", "write_deeper" => "-rw", "write_child" => "-ww", _ => "---" };

    private Mode Least(Meaning needed)
    {
        var covering = Array.FindAll(Modes, mode => mode.Meaning.Covers(needed));
        return covering.Single(mode => covering.All(other => other.Meaning.Covers(mode.Meaning)));
    }
}
