namespace ActorXml.Files;

/// <summary>Reads a text that comes in pieces, and pulls each when it is needed.</summary>
internal sealed class PiecesReader(IEnumerable<string> pieces) : TextReader
{
    private readonly IEnumerator<string> _pieces = pieces.GetEnumerator();
    private ReadOnlyMemory<char> _rest;

    public override int Read(char[] buffer, int index, int count)
    {
        while (_rest.IsEmpty && _pieces.MoveNext())
            _rest = _pieces.Current.AsMemory();
        int length = Math.Min(count, _rest.Length);
        _rest[..length].CopyTo(buffer.AsMemory(index));
        _rest = _rest[length..];
        return length;
    }

    protected override void Dispose(bool disposing)
    {
        _pieces.Dispose();
        base.Dispose(disposing);
    }
}
