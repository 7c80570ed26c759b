using System.Runtime.CompilerServices;
using System.Text;
using ActorXml.Core.Schema;

namespace ActorXml.Core.Documents;

/// <summary>
/// A cursor over one source: the document, which streams through a window, or the whole text of an entity. A span that it
/// returns holds until the next call that looks ahead. Lines are counted only as text leaves the window.
/// </summary>
internal sealed class Scanner
{
    private readonly InputDecoder? _decoder;
    private readonly int _maxToken;
    private readonly int _start;
    private char[] _chars;
    private int _position;
    private int _end;
    private TextPosition _windowStart;
    private StringBuilder? _recording;
    private int _recordedUpTo = -1;

    public Scanner(InputDecoder decoder, string fileName, int maxToken)
    {
        _decoder = decoder;
        _maxToken = maxToken;
        _chars = [];
        FileName = fileName;
    }

    public Scanner(string text, string? fileName, int start = 0)
    {
        _chars = text.ToCharArray();
        _end = text.Length;
        _position = _start = start;
        FileName = fileName;
    }

    /// <summary>Null for an internal entity, whose faults are reported at its reference.</summary>
    public string? FileName { get; }

    /// <summary>Null for the document. Only the document's line ends are still as written.</summary>
    public DtdEntity? Entity { get; init; }

    /// <summary>While this entity is being read, the source that referred to it.</summary>
    public Scanner? Parent { get; set; }

    /// <summary>The external file that this text is read in, or null within the document.</summary>
    public string? Location { get; set; }

    /// <summary>What is in the window and not yet read.</summary>
    public ReadOnlySpan<char> Rest => _chars.AsSpan(_position, _end - _position);

    public static string Excerpt(ReadOnlySpan<char> text) => text.Length <= 80 ? text.ToString() : $"{text[..80]}...";

    public void Restart() => _position = _start;

    /// <summary>The character so far ahead, or -1 past the end.</summary>
    [MethodImpl(Hot.Inline)]
    public int Peek(int ahead = 0) => _position + ahead < _end || FillTo(ahead) ? _chars[_position + ahead] : -1;

    public void Skip(int count) => _position += count;

    [MethodImpl(Hot.PerNode)]
    public ReadOnlySpan<char> Take(int count)
    {
        _position += count;
        return _chars.AsSpan(_position - count, count);
    }

    public bool StartsWith(string text) => Peek(text.Length - 1) >= 0 && Rest.StartsWith(text);

    public bool TrySkip(string text)
    {
        bool found = StartsWith(text);
        _position += found ? text.Length : 0;
        return found;
    }

    public bool TrySkip(char c)
    {
        bool found = Peek() == c;
        _position += found ? 1 : 0;
        return found;
    }

    public void Expect(char c, string purpose)
    {
        if (!TrySkip(c))
            throw Expected($"'{c}' {purpose}");
    }

    /// <summary>How far ahead the name characters that start so far ahead end.</summary>
    [MethodImpl(Hot.PerNode)]
    public int EndOfName(int ahead)
    {
        while (XmlChars.IsNameChar(Peek(ahead)))
            ahead++;
        return ahead;
    }

    public int EndOfSpace(int ahead)
    {
        while (XmlChars.IsWhiteSpace(Peek(ahead)))
            ahead++;
        return ahead;
    }

    public ReadOnlySpan<char> ReadName(string what) => XmlChars.IsNameStart(Peek()) ? Take(EndOfName(1)) : throw Expected(what);

    public ReadOnlySpan<char> ReadSpace() => Take(EndOfSpace(0));

    /// <summary>Reads past the end mark and gives what stood before it.</summary>
    public ReadOnlySpan<char> ReadUntil(string mark, string what)
    {
        for (int searched = 0; ;)
        {
            if (Rest[searched..].IndexOf(mark) is >= 0 and var at)
                return Take(searched + at + mark.Length)[..^mark.Length];
            searched = Math.Max(0, Rest.Length - mark.Length + 1);
            if (!Fill())
                throw Error($"{what} that starts here is never closed");
        }
    }

    public ReadOnlySpan<char> ReadQuoted(string what) =>
        Peek() is '"' or '\'' ? ReadUntil(Take(1)[0] == '"' ? "\"" : "'", what) : throw Expected($"{what} in quotes");

    /// <summary>Reads one line end or other character. A line end is two characters only as written in the document.</summary>
    public ReadOnlySpan<char> ReadLineEndOrChar() => Take(Entity is null && Peek() == '\r' && Peek(1) == '\n' ? 2 : 1);

    public void StartRecording()
    {
        (_recording ??= new StringBuilder()).Clear();
        _recordedUpTo = _position;
    }

    /// <summary>What was read since <see cref="StartRecording"/>, until that is called again.</summary>
    public StringBuilder StopRecording()
    {
        _recording!.Append(_chars, _recordedUpTo, _position - _recordedUpTo);
        _recordedUpTo = -1;
        return _recording;
    }

    /// <summary>Brings more text into the window. False at the end.</summary>
    public bool Fill()
    {
        if (_decoder is null)
            return false;
        if (Rest.Length - 16 > _maxToken)
            throw Error(LimitFaults.TextLength(_maxToken));
        if (!_decoder.AtEnd)
        {
            DropWhatWasRead();
            if (_chars.Length - _end < _decoder.MaxChars)
                Array.Resize(ref _chars, (int)Math.Min(2L * _end + _decoder.MaxChars, Array.MaxLength));
            int count = _decoder.Read(_chars.AsSpan(_end));
            _end += count;
            if (count > 0)
                return true;
        }

        return _decoder.Fault is { } fault ? throw Error(fault, Rest.Length) : false;
    }

    public ActorXmlException Expected(string what) => Error(Peek() switch
    {
        < 0 => $"the {(Entity is null ? "file" : "entity")} ends where {what} should follow",
        var c when XmlChars.IsWhiteSpace(c) => $"expected {what}, but found white space",
        var c => $"expected {what}, but found {XmlChars.Describe(Rest is [var high, var low, ..] && char.IsSurrogatePair(high, low) ? char.ConvertToUtf32(high, low) : c)}",
    });

    /// <summary>A fault at the cursor, or at an offset from it that is still in the window.</summary>
    public ActorXmlException Error(string fault, int offset = 0)
    {
        var file = this;
        while (file is { FileName: null, Parent: { } parent })
            file = parent;
        var at = file._windowStart.After(file._chars.AsSpan(0, Math.Clamp(file._position + (file == this ? offset : 0), 0, file._end)));
        string within = file == this ? "" : $" (in the entity '{Entity?.Name}')";
        return new ActorXmlException(FormattableString.Invariant($"{file.FileName}, line {at.Lines + 1}, column {at.Columns + 1}{within}: {fault}."));
    }

    private bool FillTo(int ahead)
    {
        while (_position + ahead >= _end)
        {
            if (!Fill())
                return false;
        }

        return true;
    }

    private void DropWhatWasRead()
    {
        if (_position == 0)
            return;
        if (_recordedUpTo >= 0)
        {
            if (_recording!.Append(_chars, _recordedUpTo, _position - _recordedUpTo).Length > _maxToken)
                throw Error(LimitFaults.TextLength(_maxToken));
            _recordedUpTo = 0;
        }

        _windowStart = _windowStart.After(_chars.AsSpan(0, _position));
        Rest.CopyTo(_chars);
        (_position, _end) = (0, _end - _position);
    }
}
