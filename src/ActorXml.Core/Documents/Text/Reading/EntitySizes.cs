using ActorXml.Core.Schema;

namespace ActorXml.Core.Documents;

/// <summary>
/// Tells what a general entity will expand to without expanding it, so that an entity bomb is refused at once. External
/// entities and references that go round in a circle count as nothing here; reading them finds the rest.
/// </summary>
internal sealed class EntitySizes(Dtd dtd)
{
    private readonly Dictionary<DtdEntity, long> _sizes = new(ReferenceEqualityComparer.Instance);
    private readonly Stack<(DtdEntity Entity, int Position, long Size)> _open = new();

    public long Of(DtdEntity entity)
    {
        Enter(entity);
        while (_open.TryPop(out var open))
        {
            string text = open.Entity.Value ?? "";
            int start = text.IndexOf('&', open.Position) + 1, end = start;
            if (start == 0)
            {
                _sizes[open.Entity] = open.Size + text.Length;
                continue;
            }

            while (end < text.Length && XmlChars.IsNameChar(text[end]))
                end++;
            var inner = dtd.FindEntity(text.AsSpan(start..end));
            if (inner is null || _sizes.ContainsKey(inner))
            {
                _open.Push((open.Entity, end, Math.Min(open.Size + (inner is null ? 0 : _sizes[inner]), long.MaxValue / 4)));
                continue;
            }

            _open.Push(open);
            Enter(inner);
        }

        return _sizes[entity];
    }

    private void Enter(DtdEntity entity)
    {
        if (_sizes.TryAdd(entity, 0))
            _open.Push((entity, 0, 0));
    }
}
