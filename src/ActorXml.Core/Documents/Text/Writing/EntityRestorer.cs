using System.Text;

namespace ActorXml.Core.Documents;

/// <summary>
/// Puts the reference back for an entity whose nodes are unchanged. From the entity's mark on, the output is held while
/// the nodes' <see cref="Fingerprint"/> is taken. At the recorded length, it is either replaced or let go.
/// </summary>
internal sealed class EntityRestorer(TextOutput output) : IDisposable
{
    private Fingerprint? _fingerprint;
    private byte[]? _mark;
    private int _length;

    public void Start(SpellingReader mark)
    {
        GiveUp();
        if (mark.Bytes.Length <= Fingerprint.HashSize)
            throw new StoreDamagedException("the spelling of an entity reference is cut short");
        _fingerprint ??= new Fingerprint();
        _mark = mark.Bytes.ToArray();
        _length = mark.Count;
        output.Hold();
    }

    /// <summary>Call it before the text is written. Gives the part of it that is left to write.</summary>
    public ReadOnlySpan<char> BeforeText(ReadOnlySpan<char> text)
    {
        if (_mark is null)
            return text;
        int within = (int)Math.Min(text.Length, _length - _fingerprint!.Length);
        _fingerprint.AddText(text[..within]);
        return TryRestore() ? text[within..] : text;
    }

    public void AfterNode(NodeKind kind, QName name, ReadOnlySpan<char> value, bool isDefault = false)
    {
        if (_mark is null)
            return;
        _fingerprint!.AddNode(kind, name, value, isDefault);
        TryRestore();
    }

    public void AfterEndTag()
    {
        if (_mark is null)
            return;
        _fingerprint!.AddEndTag();
        TryRestore();
    }

    /// <summary>Lets the held output go. An entity's own text has no spelling, so text that has one is a sign of an edit.</summary>
    public void GiveUp()
    {
        if (_mark is null)
            return;
        _fingerprint!.Finish();
        _mark = null;
        output.Release(discard: false);
    }

    public void Dispose() => _fingerprint?.Dispose();

    private bool TryRestore()
    {
        if (_fingerprint!.Length < _length)
            return false;
        bool unchanged = _fingerprint.FinishAndMatch(_mark.AsSpan(0, Fingerprint.HashSize));
        output.Release(discard: unchanged);
        if (unchanged)
            output.Write(Encoding.UTF8.GetString(_mark.AsSpan(Fingerprint.HashSize)));
        _mark = null;
        return unchanged;
    }
}
