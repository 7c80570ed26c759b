using System.Collections.Immutable;
using System.Runtime.CompilerServices;

namespace ActorXml.Core.Documents;

/// <summary>Finds every key that the two indexes have for a whole document, whose nodes arrive in document order. No key comes twice.</summary>
internal abstract class IndexFiler : ValueFiler
{
    private readonly ByteWriter _key = new();
    private readonly RepeatFinder _repeats = new([]);
    private readonly ValueScanner _values;

    protected IndexFiler() => _values = new(this);

    public ImmutableHashSet<string> RepeatedNames => _repeats.Repeated;

    [MethodImpl(Hot.PerNode)]
    public void Add(PathClass path, ReadOnlySpan<byte> label, ReadOnlySpan<byte> utf8)
    {
        _values.Add(path, label, utf8);
        if (path.Kind != NodeKind.Element)
            return;
        _repeats.Add(path);
        FileElement(path.IndexName, IndexKey.OfElement(_key, path.IndexName, label).Written);
    }

    /// <summary>Ends the nodes, and files the tokens that the version's schema asks for.</summary>
    public void Finish(DocumentVersion version)
    {
        _values.Finish();
        version.IdTokens?.FileAll(version, this);
    }

    protected abstract void FileElement(int name, ReadOnlySpan<byte> key);
}
