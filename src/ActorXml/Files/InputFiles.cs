namespace ActorXml.Files;

internal static class InputFiles
{
    /// <summary>Opens a file that the user named, without keeping out an editor that has it open.</summary>
    public static FileStream Open(string? path) => File.Exists(path)
        ? new(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite, bufferSize: 0)
        : throw new ActorXmlException(Directory.Exists(path) ? $"'{path}' is a folder, not a file." : $"There is no file '{path}'.");
}
