using System.Runtime.CompilerServices;

namespace ActorXml.Core.Documents;

/// <summary>Says under which keys the value index files a value. Imports, edits and the check all go through it.</summary>
internal abstract class ValueFiler : IValueSink
{
    private readonly ByteWriter _key = new(64), _payload = new(8);

    public static PathClass PathOf(ReadOnlySpan<byte> payload, PathSynopsis synopsis) => synopsis[payload is [< 0x80 and var id] ? id : new ByteReader(payload).Int()];

    [MethodImpl(Hot.PerNode)]
    public virtual void Take(in NodeValue value)
    {
        if (value.IsComposite)
        {
            IndexKey.StartValue(_key, IndexedName.Of(value.Path), ValueOrder.Composite);
            Finish(value, ValueOrder.Composite);
            return;
        }

        FileText(value, ValueOrder.Text, value.Utf8);
        if (Spaces.Collapsed(value.Utf8) is { } collapsed)
            FileText(value, ValueOrder.Collapsed, collapsed);
        if (Ordinal.Of(value.Utf8) is var (order, ordinal))
        {
            IndexKey.AppendOrdinal(IndexKey.StartValue(_key, IndexedName.Of(value.Path), order), ordinal);
            Finish(value, order);
        }
    }

    [MethodImpl(Hot.PerNode)]
    public void FileText(in NodeValue value, ValueOrder order, ReadOnlySpan<byte> text)
    {
        IndexKey.AppendText(IndexKey.StartValue(_key, IndexedName.Of(value.Path), order), text);
        Finish(value, order);
    }

    protected abstract void File(IndexedName name, ValueOrder order, ReadOnlySpan<byte> key, ReadOnlySpan<byte> payload);

    [MethodImpl(Hot.PerNode)]
    private void Finish(in NodeValue value, ValueOrder order)
    {
        _key.Raw(value.Label);
        _payload.Length = 0;
        _payload.Number(value.Path.Id);
        File(IndexedName.Of(value.Path), order, _key.Written, _payload.Written);
    }
}
