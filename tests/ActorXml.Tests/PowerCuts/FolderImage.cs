using System.Security.Cryptography;

namespace ActorXml.Tests.PowerCuts;

/// <summary>The files of a store's folder, without the lock, the reserve and SQLite's shared memory, which hold no data.</summary>
internal sealed record FolderImage(IReadOnlyDictionary<string, byte[]> Files)
{
    public static FolderImage Empty { get; } = new(new Dictionary<string, byte[]>());

    public static FolderImage Read(string folder) => new(Directory.GetFiles(folder)
        .Where(path => Path.GetFileName(path) is not ("lock" or "reserve") && !path.EndsWith("-shm", StringComparison.Ordinal))
        .ToDictionary(Path.GetFileName, File.ReadAllBytes));

    public void WriteTo(string folder)
    {
        foreach (var (name, content) in Files)
            File.WriteAllBytes(Path.Join(folder, name), content);
    }

    /// <summary>Events that put these files safely on an empty disk.</summary>
    public IEnumerable<DiskEvent> AsEvents() => [.. Files.Select(file => new Created(file.Key, file.Value)), new FolderSynced()];

    public string Fingerprint() =>
        string.Join(' ', Files.OrderBy(file => file.Key, StringComparer.Ordinal).Select(file => $"{file.Key}:{Convert.ToHexString(SHA256.HashData(file.Value))}"));
}
