using ActorXml.Core.Documents;

namespace ActorXml.Files;

/// <summary>
/// Reads DTD and entity files from the document's folder, from further folders that the caller names, and from below
/// those. A path is judged after every link in it has been followed. For a network address, only a local copy with the
/// same file name is looked for.
/// </summary>
internal sealed class AllowedFiles : IExternalFiles
{
    private readonly List<string> _folders;

    /// <param name="documentPath">Null if the document comes from a stream.</param>
    /// <param name="furtherFolders">A relative location is looked for in these too, after the document's folder.</param>
    public AllowedFiles(string? documentPath, IEnumerable<string> furtherFolders)
    {
        var folders = documentPath is null ? furtherFolders : furtherFolders.Prepend(Path.GetDirectoryName(Path.GetFullPath(documentPath))!);
        _folders = [.. folders.Select(folder => RealPath.Of(Path.GetFullPath(folder))).OfType<string>()];
    }

    public byte[]? Read(string location, long maxBytes, out string whyNot)
    {
        if (_folders.Count == 0)
        {
            whyNot = "a document from a stream reads no files; import it from its file, or allow the folder that holds this one";
            return null;
        }

        string path = PathOf(location, out bool isRemote);
        whyNot = isRemote
            ? $"nothing is fetched from the network; put a copy named '{path}' beside the document or in an allowed folder"
            : "there is no such file; put it beside the document, or allow the folder that holds it";
        try
        {
            foreach (string folder in _folders)
            {
                // Merely looking for links on a Windows share would reach the network.
                string candidate = Path.GetFullPath(path, folder);
                string? real = candidate.StartsWith(@"\\", StringComparison.Ordinal) && !IsAllowed(candidate) ? null : RealPath.Of(candidate);
                if (real is null || !IsAllowed(real))
                    whyNot = "it lies outside the allowed folders; allow the folder that holds it";
                else if (File.Exists(real))
                    return ReadFile(real, location, maxBytes);
            }
        }
        catch (Exception e) when (e is IOException or UnauthorizedAccessException or ArgumentException)
        {
            whyNot = $"it cannot be opened ({e.Message.TrimEnd('.')})";
        }

        return null;
    }

    private static string PathOf(string location, out bool isRemote)
    {
        string path = Uri.UnescapeDataString(location).Replace('\\', '/');
        foreach (string local in (string[])["file://localhost/", "file:///", "file:/"])
        {
            if (path.StartsWith(local, StringComparison.OrdinalIgnoreCase) && !path.AsSpan(local.Length).StartsWith('/'))
            {
                path = path[(OperatingSystem.IsWindows() ? local.Length : local.Length - 1)..];
                break;
            }
        }

        // One letter before the colon is a drive, not a scheme.
        int colon = path.IndexOf(':');
        isRemote = path.StartsWith("//", StringComparison.Ordinal) || (colon > 1 && Uri.CheckSchemeName(path[..colon]));
        return isRemote ? path[(path.LastIndexOfAny(['/', ':']) + 1)..] : path;
    }

    private static byte[] ReadFile(string path, string location, long maxBytes)
    {
        // Devices and pipes have no length. They count as empty and are never opened, since opening one may block.
        long length = new FileInfo(path).Length;
        if (length > maxBytes)
            throw new ActorXmlException($"The file '{location}' is larger than the limit {nameof(XmlLimits.MaxEntityExpansion)} allows.");
        return length == 0 ? [] : File.ReadAllBytes(path);
    }

    private bool IsAllowed(string path) => _folders.Exists(folder => path == folder
        || path.StartsWith(Path.EndsInDirectorySeparator(folder) ? folder : folder + Path.DirectorySeparatorChar, StringComparison.Ordinal));
}
