using System.Text;

namespace ActorXml.Files;

/// <summary>Keeps a text that comes in pieces of whole characters in scratch space, until it is disposed or collected.</summary>
internal sealed class TextSpool : IDisposable
{
    private readonly ScratchSegments _pieces = new();

    public TextSpool(params IEnumerable<string> pieces) => AddAll(pieces);

    /// <summary>Once the last has been added, they can be read any number of times, on any threads.</summary>
    public IEnumerable<string> Pieces
    {
        get
        {
            for (long number = 1; _pieces.Read(number) is { } piece; number++)
                yield return Encoding.UTF8.GetString(piece);
        }
    }

    public void Add(string piece) => _pieces.Write(_pieces.NextNumber(), Encoding.UTF8.GetBytes(piece));

    public void AddAll(IEnumerable<string> pieces)
    {
        foreach (string piece in pieces)
            Add(piece);
    }

    public void Dispose() => _pieces.Dispose();
}
