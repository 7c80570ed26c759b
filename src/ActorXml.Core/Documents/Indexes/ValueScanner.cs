using System.Runtime.CompilerServices;

namespace ActorXml.Core.Documents;

/// <summary>The value of an attribute or an element, as indexes and locks know it.</summary>
internal readonly ref struct NodeValue(PathClass path, ReadOnlySpan<byte> label, ReadOnlySpan<byte> utf8, bool isComposite = false)
{
    public PathClass Path { get; } = path;

    public ReadOnlySpan<byte> Label { get; } = label;

    /// <summary>Empty for a composite element.</summary>
    public ReadOnlySpan<byte> Utf8 { get; } = utf8;

    /// <summary>Whether it is an element whose content is more than one text node, or none.</summary>
    public bool IsComposite { get; } = isComposite;
}

internal interface IValueSink
{
    void Take(in NodeValue value);
}

/// <summary>Finds the values in a subtree whose nodes arrive in document order. The elements of one name come out in that order too.</summary>
internal sealed class ValueScanner(IValueSink sink)
{
    // The last element, for as long as its content may still turn out to be simple.
    private readonly ByteWriter _label = new(24), _text = new(24);
    private PathClass? _open;

    [MethodImpl(Hot.PerNode)]
    public void Add(PathClass path, ReadOnlySpan<byte> label, ReadOnlySpan<byte> utf8)
    {
        if (_open is not null && path.Depth <= _open.Depth)
            Close(isComposite: false);

        if (path.Kind == NodeKind.Attribute)
            sink.Take(new(path, label, utf8));
        else if (path.Kind == NodeKind.Text && _open is not null && _text.Length == 0)
            _text.Raw(utf8);
        else if (path.Kind is not (NodeKind.Namespace or NodeKind.Trivia))
            Close(isComposite: true);

        if (path.Kind != NodeKind.Element)
            return;
        _open = path;
        _label.Length = 0;
        _label.Raw(label);
    }

    /// <summary>Ends a subtree. Another may follow.</summary>
    public void Finish() => Close(isComposite: false);

    /// <summary>Forgets a subtree that a failure has cut short.</summary>
    public void Reset()
    {
        _open = null;
        _text.Length = 0;
    }

    public void AddAll(NodeWalker subtree)
    {
        while (subtree.Read())
            Add(subtree.Path, subtree.LabelBytes, subtree.Utf8Value);
        Finish();
    }

    [MethodImpl(Hot.PerNode)]
    private void Close(bool isComposite)
    {
        if (_open is { } element)
            sink.Take(new(element, _label.Written, isComposite ? [] : _text.Written, isComposite));
        Reset();
    }
}
