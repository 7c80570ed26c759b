// Invariant: a merge that reports no conflict has written a file, and has parsed that again.
// Reason: two changes that meet at no node can still be wrong together, as when one side removes the declaration of a
// prefix or an entity that the other side begins to use.

using ActorXml.Core.Documents;

namespace ActorXml.Core.Comparing;

/// <summary>A three-way merge of trees that have one <see cref="NameTable"/> and, line ends aside, one style.</summary>
internal sealed class DocumentMerge
{
    private readonly PackedTree _base, _ours, _theirs;
    private readonly TreeMatch _ourMatch, _theirMatch;
    private readonly ParseOptions _options;
    private readonly bool _isStrict;
    private readonly PackedTree _preferringOurs;

    /// <param name="old">The base.</param>
    /// <param name="ours">One version that was made from it.</param>
    /// <param name="theirs">The other.</param>
    /// <param name="isStrict">Whether two additions at one place conflict.</param>
    /// <param name="options">How the result is parsed.</param>
    public DocumentMerge(PackedTree old, PackedTree ours, PackedTree theirs, bool isStrict, ParseOptions options)
    {
        (_base, _ours, _theirs) = (old, ours, theirs);
        _isStrict = isStrict;
        _options = options;
        _ourMatch = new(old, ours, findsMoves: true, options.Cancellation);
        _theirMatch = new(old, theirs, findsMoves: true, options.Cancellation);
        (_preferringOurs, Conflicts) = Run(Side.Ours);
        if (Conflicts.Count > 0)
            return;
        try
        {
            byte[] file = _preferringOurs.ToFile(options.Cancellation);
            Result = (file, PackedTree.Parse(new MemoryStream(file), options, old.Names));
        }
        catch (ActorXmlException fault)
        {
            Conflicts = [new("/", $"would not be well-formed with the changes of both sides ({fault.Message.TrimEnd('.')})", null, null, null)];
        }
    }

    public IReadOnlyList<XmlConflict> Conflicts { get; }

    /// <summary>Null if there are conflicts.</summary>
    public (byte[] File, PackedTree Tree)? Result { get; }

    /// <summary>The result with each conflict settled for us, and with each settled for them, between markers where those two differ.</summary>
    public byte[] WithMarkers()
    {
        string ours = TextOf(_preferringOurs), theirs = TextOf(Run(Side.Theirs).Merged);
        if (ours == theirs)
            (ours, theirs) = (TextOf(_ours), TextOf(_theirs));
        var format = _preferringOurs.Format;
        string marked = ConflictMarkers.Around(ours, theirs, format.Style.LineEnd);
        var encoding = format.Encoding.IndexOfUnwritable(marked) < 0 ? format.Encoding : TextEncoding.Utf8;
        return encoding.Encoding.GetBytes((format.HasByteOrderMark ? "\uFEFF" : "") + marked);
    }

    private string TextOf(PackedTree tree) => tree.Format.Declaration + NodeText.Whole(tree.Document.Read(), tree.Format, _options.Cancellation);

    private (PackedTree Merged, IReadOnlyList<XmlConflict> Conflicts) Run(Side preferred)
    {
        var state = new MergeState(_base, _ourMatch, _theirMatch, preferred, _isStrict);
        return (new TreeMerge(state, new(_base.Names, _options.Limits), _options.Cancellation).Run(_base), state.Conflicts);
    }
}
