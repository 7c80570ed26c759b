using System.Text;
using System.Text.RegularExpressions;

namespace ActorXml.Cli;

/// <summary>Chooses for each document a plain file name, which is no path and which no other document gets on any common file system.</summary>
internal static partial class ExportNames
{
    /// <summary>Below the usual 255, to leave room for a number.</summary>
    private const int MaxBytes = 240, MaxExtension = 16;

    private static readonly char[] Forbidden = [.. Path.GetInvalidFileNameChars(), '\\'];

    public static Dictionary<string, string> Of(IReadOnlyList<string> documents)
    {
        var files = new Dictionary<string, string>();
        var taken = new HashSet<string>(StringComparer.OrdinalIgnoreCase);
        bool Take(string file) => taken.Add(file.Normalize(NormalizationForm.FormD));

        // Names that can stay as they are have the first claim.
        foreach (string document in documents.Where(document => Plain(document) == document && Take(document)))
            files[document] = document;
        foreach (string document in documents.Except(files.Keys))
        {
            string plain = Plain(document), file = plain;
            for (int number = 2; !Take(file); number++)
                file = $"{Path.GetFileNameWithoutExtension(plain)}~{number}{Path.GetExtension(plain)}";
            files[document] = file;
        }

        return files;
    }

    private static string Plain(string name)
    {
        bool isSpecial = name is "." or ".." || (OperatingSystem.IsWindows() && SpecialOnWindows().IsMatch(name));
        string escaped = string.Concat(name.Select((letter, at) =>
            Forbidden.Contains(letter) || (isSpecial && (at == 0 || at == name.Length - 1) && char.IsAscii(letter)) ? $"%{(int)letter:X2}" : $"{letter}"));
        if (Encoding.UTF8.GetByteCount(escaped) <= MaxBytes)
            return escaped;
        string extension = Path.GetExtension(escaped) is { Length: <= MaxExtension } suffix ? suffix : "";
        int bytes = Encoding.UTF8.GetByteCount(extension);
        return string.Concat(escaped.EnumerateRunes().TakeWhile(rune => (bytes += rune.Utf8SequenceLength) <= MaxBytes)) + extension;
    }

    [GeneratedRegex(@"^(CON|PRN|AUX|NUL|COM\d|LPT\d) *(\.|$)|[. ]$", RegexOptions.IgnoreCase | RegexOptions.CultureInvariant)]
    private static partial Regex SpecialOnWindows();
}
