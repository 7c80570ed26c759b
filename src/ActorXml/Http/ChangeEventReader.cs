// An import's event is one line that holds a whole document. The parsers of .NET for server-sent events and for JSON would
// each keep all of it in memory, so this one takes the line apart as it arrives and spools the patch.

using System.Globalization;
using System.Text;
using System.Text.Json;
using ActorXml.Files;

namespace ActorXml.Http;

/// <summary>Reads the changes from a server's stream of events.</summary>
internal sealed class ChangeEventReader(TextReader events, string? document, CancellationToken cancellationToken)
{
    private const int PieceLength = 16 * 1024;
    private const string TypeField = "event: ", DataField = "data: ";

    private readonly char[] _buffer = new char[PieceLength];
    private int _next, _end;

    /// <summary>Null at the end of the stream. It throws the problem that the server reports, and never gives a part of a change.</summary>
    public async Task<XmlChange?> ReadAsync()
    {
        string? type = null;
        while (await HasMoreAsync().ConfigureAwait(false))
        {
            string line = await ReadLineAsync().ConfigureAwait(false);
            if (line.Length == 0)
                type = null;
            else if (line.StartsWith(TypeField, StringComparison.Ordinal))
                type = line[TypeField.Length..];
            else if (line.StartsWith(DataField, StringComparison.Ordinal) && type == ChangeEvent.Problem)
                throw Parse<Problem>(line[DataField.Length..]).ToException(document);
            else if (line.StartsWith(DataField, StringComparison.Ordinal) && type is null)
                return await ReadChangeAsync(line[DataField.Length..]).ConfigureAwait(false);
        }

        return null;
    }

    private static T Parse<T>(string json) => JsonSerializer.Deserialize<T>(json, ChangeEvent.Json) ?? throw new JsonException();

    private static bool EndsWith(StringBuilder text, string end) => text.Length >= end.Length && text[^1] == end[^1] && text.ToString(text.Length - end.Length, end.Length) == end;

    /// <summary>It stops short where a patch begins.</summary>
    private async Task<string> ReadLineAsync()
    {
        var line = new StringBuilder();
        while (!EndsWith(line, ChangeEvent.PatchStart) && await TakeAsync().ConfigureAwait(false) is not '\n' and var letter)
            line.Append(letter);
        return line.ToString().TrimEnd('\r');
    }

    private async Task<XmlChange> ReadChangeAsync(string head)
    {
        var change = Parse<ChangeEvent>(head.EndsWith(ChangeEvent.PatchStart, StringComparison.Ordinal) ? head + "\"}" : throw new JsonException());
        var patch = new TextSpool();
        try
        {
            await ReadStringAsync(patch).ConfigureAwait(false);
            await ReadLineAsync().ConfigureAwait(false);
            return change.ToChange(document, patch.Pieces);
        }
        catch
        {
            patch.Dispose();
            throw;
        }
    }

    /// <summary>Reads the rest of a JSON string, with its closing quote.</summary>
    private async Task ReadStringAsync(TextSpool text)
    {
        var piece = new StringBuilder();
        while (await TakeAsync().ConfigureAwait(false) is not '"' and var letter)
        {
            if (piece.Length >= PieceLength && !char.IsHighSurrogate(piece[^1]))
            {
                text.Add(piece.ToString());
                piece.Clear();
            }

            piece.Append(letter == '\\' ? await UnescapeAsync().ConfigureAwait(false) : letter).Append(TakePlainRun());
        }

        text.Add(piece.ToString());
    }

    private ReadOnlySpan<char> TakePlainRun()
    {
        var buffered = _buffer.AsSpan(_next.._end);
        int length = buffered.IndexOfAny('"', '\\') is >= 0 and var special ? special : buffered.Length;
        _next += length;
        return buffered[..length];
    }

    /// <summary>XML has no backspace and no form feed.</summary>
    private async ValueTask<char> UnescapeAsync()
    {
        char escape = await TakeAsync().ConfigureAwait(false);
        if (escape != 'u')
            return escape switch { 'n' => '\n', 'r' => '\r', 't' => '\t', '"' or '\\' or '/' => escape, _ => throw new JsonException() };
        char[] digits = new char[4];
        for (int i = 0; i < digits.Length; i++)
            digits[i] = await TakeAsync().ConfigureAwait(false);
        return ushort.TryParse(digits, NumberStyles.AllowHexSpecifier, CultureInfo.InvariantCulture, out ushort code) ? (char)code : throw new JsonException();
    }

    private async ValueTask<char> TakeAsync() =>
        _next < _end || await HasMoreAsync().ConfigureAwait(false) ? _buffer[_next++] : throw new ActorXmlException("The server's feed broke off in the middle of a change.");

    private async ValueTask<bool> HasMoreAsync()
    {
        if (_next == _end)
            (_next, _end) = (0, await events.ReadAsync(_buffer, cancellationToken).ConfigureAwait(false));
        return _next < _end;
    }
}
