using System.Text;

namespace ActorXml.Core.Documents;

/// <summary>Walks the steps of a spelling.</summary>
internal ref struct SpellingReader(ReadOnlySpan<byte> spelling)
{
    private ByteReader _reader = new(spelling);

    public SpellingOp Op { get; private set; }

    public int Count { get; private set; }

    public ReadOnlySpan<byte> Bytes { get; private set; }

    public readonly string Text => Encoding.UTF8.GetString(Bytes);

    public bool Next()
    {
        if (_reader.AtEnd)
            return false;
        Op = (SpellingOp)_reader.Byte();
        Count = Op.HasCount ? _reader.Int() : 0;
        Bytes = Op.HasBytes ? _reader.Bytes() : default;
        return true;
    }
}

/// <summary>Writes the steps of a spelling.</summary>
internal static class SpellingSteps
{
    extension(SpellingOp op)
    {
        public bool HasCount => ((int)op & 0x40) != 0;

        public bool HasBytes => ((int)op & 0x80) != 0;
    }

    public static void Step(this ByteWriter writer, SpellingOp op, int count = 0, ReadOnlySpan<byte> bytes = default)
    {
        writer.Byte((byte)op);
        if (op.HasCount)
            writer.Number(count);
        if (op.HasBytes)
            writer.Bytes(bytes);
    }

    public static void Step(this ByteWriter writer, SpellingOp op, ReadOnlySpan<char> text, int count = 0)
    {
        writer.Byte((byte)op);
        if (op.HasCount)
            writer.Number(count);
        writer.Text(text);
    }
}
