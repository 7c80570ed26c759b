using System.Runtime.CompilerServices;

namespace ActorXml.Core.Documents;

/// <summary>XML's white space in UTF-8.</summary>
internal static class Spaces
{
    [MethodImpl(Hot.Inline)]
    public static ReadOnlySpan<byte> Trim(ReadOnlySpan<byte> utf8) =>
        utf8 is [> (byte)' ', ..] and [.., > (byte)' '] ? utf8 : utf8.Trim(All);

    /// <summary>What <c>normalize-space()</c> gives, or null if that is the text itself.</summary>
    [MethodImpl(Hot.PerNode)]
    public static byte[]? Collapsed(ReadOnlySpan<byte> utf8)
    {
        var trimmed = Trim(utf8);
        if (trimmed.Length == utf8.Length && !utf8.ContainsAny("\t\r\n"u8) && utf8.IndexOf("  "u8) < 0)
            return null;

        var collapsed = new ByteWriter(trimmed.Length);
        foreach (var word in trimmed.SplitAny(All))
        {
            if (trimmed[word].IsEmpty)
                continue;
            if (collapsed.Length > 0)
                collapsed.Byte((byte)' ');
            collapsed.Raw(trimmed[word]);
        }

        return collapsed.ToArray();
    }

    private static ReadOnlySpan<byte> All => " \t\r\n"u8;
}
