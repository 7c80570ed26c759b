using System.Collections.Concurrent;

namespace ActorXml.Core.Protocols;

/// <summary>A mode of a protocol with conversions, as read from its tables.</summary>
internal sealed class TreeMode(string name, int index) : LockMode(name, index)
{
    public Right OnNode { get; init; }

    public Right OnChildren { get; init; }

    public Right OnDeeper { get; init; }

    public TreeMode ParentMode { get; set; } = null!;

    /// <summary>By held mode: what is held after requesting this one, and the mode that each child then needs, if any.</summary>
    public (TreeMode Result, TreeMode? OnEachChild)[] Conversions { get; set; } = [];
}

/// <summary>The tables of one hierarchical protocol, or of edge locks.</summary>
internal sealed class TreeModes
{
    private static readonly ConcurrentDictionary<string, TreeModes> Loaded = new();

    private readonly Dictionary<string, TreeMode> _byName;

    /// <summary>Reads a private copy of the tables. Engines share the copies that <see cref="Of"/> gives.</summary>
    public TreeModes(string protocol)
    {
        var rows = Read("modes").Where(row => row[0] == protocol).ToArray();
        _byName = rows.Select((row, index) => new TreeMode(row[1], index) { OnNode = Parse(row[2]), OnChildren = Parse(row[3]), OnDeeper = Parse(row[4]), Replaces = true })
            .ToDictionary(mode => mode.Name);
        foreach (var row in rows)
        {
            this[row[1]].ParentMode = _byName.GetValueOrDefault(row[7])!;
            this[row[1]].Conversions = new (TreeMode, TreeMode?)[rows.Length];
        }

        foreach (var (requested, held, cell) in Cells($"{protocol}_compat"))
            requested.ConflictsWith |= cell == "+" ? 0 : held.Bit;
        foreach (var (requested, held, cell) in Cells($"{protocol}_convert"))
        {
            string[] parts = cell.Split('_');
            requested.Conversions[held.Index] = (this[parts[0]], parts.Length > 1 ? this[parts[1]] : null);
            FansOut |= parts.Length > 1;
        }

        var mapping = Read("mode_mapping");
        int column = Array.IndexOf(mapping[0], protocol);
        TreeMode For(string request) => this[mapping.Single(row => row[0] == request)[column]];
        if (column < 0)
        {
            Node = Level = Subtree = [this["ER"], this["ER"], this["EU"], this["EX"]];
            return;
        }

        var intention = For("SR").ParentMode;
        Node = [intention, For("NR"), For("NU"), For("NX")];
        Level = [intention, For("LR"), For("SU"), For("SX")];
        Subtree = [intention, For("SR"), For("SU"), For("SX")];
    }

    public static TreeModes Edges { get; } = new("edge");

    /// <summary>By <see cref="Right"/>, the mode for a node alone. <see cref="Right.None"/> gives the intention to read.</summary>
    public TreeMode[] Node { get; }

    /// <summary>The same for a node and its children.</summary>
    public TreeMode[] Level { get; }

    /// <summary>The same for a whole subtree.</summary>
    public TreeMode[] Subtree { get; }

    /// <summary>Whether some conversion has to lock children.</summary>
    public bool FansOut { get; }

    public TreeMode this[string name] => _byName[name];

    public static TreeModes Of(Protocol protocol) => Loaded.GetOrAdd($"{protocol}".ToLowerInvariant(), name => new(name));

    private static Right Parse(string right) => right == "-" ? Right.None : Enum.Parse<Right>(right, ignoreCase: true);

    private static string[][] Read(string table)
    {
        using var reader = new StreamReader(typeof(TreeModes).Assembly.GetManifestResourceStream($"{table}.tsv")!);
        return [.. reader.ReadToEnd().Split('\n', StringSplitOptions.RemoveEmptyEntries).Select(line => line.Split('\t'))];
    }

    private IEnumerable<(TreeMode Requested, TreeMode Held, string Cell)> Cells(string table)
    {
        var rows = Read(table);
        return rows.Skip(1).SelectMany(row => row.Skip(1).Select((cell, column) => (this[row[0]], this[rows[0][column + 1]], cell)));
    }
}
