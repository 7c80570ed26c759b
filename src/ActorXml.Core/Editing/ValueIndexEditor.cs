using ActorXml.Core.Documents;
using ActorXml.Core.Schema;

namespace ActorXml.Core.Editing;

/// <summary>Adds the keys of values to the value index, or takes them out.</summary>
internal sealed class ValueIndexEditor(IndexEditor index, bool adds) : ValueFiler
{
    private IdTokens? _tokens;
    private IValueSink? _listener;

    /// <param name="tokens">Set in a validated document.</param>
    /// <param name="listener">Also hears of each value.</param>
    public void Start(IdTokens? tokens, IValueSink? listener) => (_tokens, _listener) = (tokens, listener);

    public override void Take(in NodeValue value)
    {
        base.Take(value);
        _tokens?.File(value, this);
        _listener?.Take(value);
    }

    protected override void File(IndexedName name, ValueOrder order, ReadOnlySpan<byte> key, ReadOnlySpan<byte> payload) => index.Change(name.Id, key, payload, adds);
}
