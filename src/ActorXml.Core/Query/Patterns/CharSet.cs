namespace ActorXml.Core.Query;

/// <summary>A set of code points. It knows its ASCII members without asking.</summary>
internal sealed class CharSet
{
    private const int Ascii = 128;

    private readonly Func<int, bool> _contains;
    private readonly bool[] _hasAscii = new bool[Ascii];

    public CharSet(Func<int, bool> contains)
    {
        _contains = contains;
        for (int code = 0; code < Ascii; code++)
            _hasAscii[code] = contains(code);
    }

    /// <summary>Its member, if it is known to have just one.</summary>
    public int? Only { get; private init; }

    public static CharSet Of(int code, bool ignoresCase) =>
        ignoresCase && UnicodeClasses.CasesOf(code) is { } cases ? new(other => cases.Contains(other)) : new(other => other == code) { Only = code };

    public bool Contains(int code) => code < Ascii ? _hasAscii[code] : _contains(code);

    public CharSet Complement() => new(code => !_contains(code));
}
