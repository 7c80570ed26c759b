namespace ActorXml.Core.Protocols;

/// <summary>What a mode allows on one part of the tree.</summary>
internal enum Right : byte
{
    None,
    Read,
    Update,
    Write,
}

/// <summary>One row of a mode table. Modes are compared only with others of their own table.</summary>
internal class LockMode(string name, int index)
{
    public string Name { get; } = name;

    public int Index { get; } = index;

    public uint Bit { get; } = 1u << index;

    /// <summary>The bits of the held modes with which a request for this one conflicts.</summary>
    public uint ConflictsWith { get; set; }

    /// <summary>Whether a grant replaces the transaction's earlier one on the resource, as after a conversion, rather than adding to it.</summary>
    public bool Replaces { get; init; }

    /// <summary>Whether a conflict is reported to the commit order instead of being waited out.</summary>
    public bool Orders { get; init; }

    /// <summary>Makes a table from one line for each mode: its name, and the names of the held modes that it may join.</summary>
    public static LockMode[] Table(params (string Name, string Joins)[] rows)
    {
        var modes = rows.Select((row, index) => new LockMode(row.Name, index)).ToArray();
        foreach (var mode in modes)
            mode.ConflictsWith = Mask(modes.Where(held => !rows[mode.Index].Joins.Split(' ').Contains(held.Name)));
        return modes;
    }

    public static uint Mask(IEnumerable<LockMode> modes) => modes.Aggregate(0u, (mask, mode) => mask | mode.Bit);

    public override string ToString() => Name;
}
