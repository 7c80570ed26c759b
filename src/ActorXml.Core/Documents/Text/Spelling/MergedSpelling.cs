namespace ActorXml.Core.Documents;

/// <summary>Builds the spelling of texts that merge, from left to right.</summary>
internal sealed class MergedSpelling
{
    private readonly ByteWriter _steps = new(16);

    // The characters after the last step, and whether they are inside a CDATA section.
    private int _rest;
    private bool _inCData;

    public void Append(int characters, ReadOnlySpan<byte> spelling)
    {
        if (_inCData || !spelling.IsEmpty)
            EndRest();
        _steps.Raw(spelling);
        _rest += characters;
        for (var steps = new SpellingReader(spelling); steps.Next();)
        {
            if (steps.Op is SpellingOp.Run or SpellingOp.Literal)
                _rest -= steps.Count;
            else if (steps.Op is SpellingOp.OpenCData or SpellingOp.CloseCData)
                _inCData = steps.Op == SpellingOp.OpenCData;
        }
    }

    public byte[]? ToArray() => _steps.Length == 0 ? null : _steps.ToArray();

    private void EndRest()
    {
        if (_rest > 0)
            _steps.Step(SpellingOp.Run, _rest);
        if (_inCData)
            _steps.Step(SpellingOp.CloseCData);
        _rest = 0;
        _inCData = false;
    }
}
