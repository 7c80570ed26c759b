using System.Text;

namespace ActorXml.Core.Documents;

/// <summary>Text nodes that have merged, as a tree of the pieces. To join two copies nothing, however long they are.</summary>
internal sealed class JoinedText
{
    private readonly JoinedText? _left, _right;
    private readonly ReadOnlyMemory<byte> _utf8;
    private readonly byte[]? _spelling;

    public JoinedText(in NodeData text)
        : this(Encoding.UTF8.GetBytes(text.Value), text.Spelling)
    {
    }

    /// <summary>It shares the value with the page.</summary>
    public JoinedText(in Place text)
        : this(text.Record[^text.Utf8Value.Length..], text.Spelling)
    {
    }

    public JoinedText(JoinedText left, JoinedText right) => (_left, _right, Length) = (left, right, left.Length + right.Length);

    private JoinedText(ReadOnlyMemory<byte> utf8, byte[]? spelling) => (_utf8, _spelling, Length) = (utf8, spelling, Encoding.UTF8.GetCharCount(utf8.Span));

    /// <summary>In characters.</summary>
    public long Length { get; }

    public ReadOnlySpan<byte> ToUtf8()
    {
        if (_left is null)
            return _utf8.Span;
        var value = new ByteWriter(Pieces().Sum(piece => piece._utf8.Length));
        foreach (var piece in Pieces())
            value.Raw(piece._utf8.Span);
        return value.Written;
    }

    /// <summary>The spelling in which each piece keeps its own.</summary>
    public byte[]? ToSpelling()
    {
        var spelling = new MergedSpelling();
        foreach (var piece in Pieces())
            spelling.Append((int)piece.Length, piece._spelling);
        return spelling.ToArray();
    }

    public NodeData Merge() => new(NodeKind.Text, QName.None, Encoding.UTF8.GetString(ToUtf8()), ToSpelling());

    private IEnumerable<JoinedText> Pieces()
    {
        for (var pending = new Stack<JoinedText>([this]); pending.TryPop(out var next);)
        {
            for (; next._left is not null; next = next._left)
                pending.Push(next._right!);
            yield return next;
        }
    }
}
