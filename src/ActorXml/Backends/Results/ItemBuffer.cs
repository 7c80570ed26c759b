using ActorXml.Core.Query;

namespace ActorXml;

/// <summary>Hands a query's items to a callback.</summary>
internal sealed class ItemBuffer(Action<QueryItem> receive) : IResultBuffer
{
    private const int Size = 64 * 1024;

    private readonly List<QueryItem> _items = [];
    private Action? _whenFull;
    private long _bytes;

    public void Begin(Action whenFull)
    {
        _whenFull = whenFull;
        Clear();
    }

    public void Add(Item item)
    {
        _items.Add(new(item, null));
        _bytes += _items[^1].Footprint;
        if (_bytes >= Size)
            _whenFull!();
    }

    public void Deliver()
    {
        _items.ForEach(receive);
        Clear();
    }

    private void Clear()
    {
        _items.Clear();
        _bytes = 0;
    }
}
