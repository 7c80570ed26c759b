using ActorXml.Core.Transactions;
using ActorXml.Files;

namespace ActorXml.Journal;

internal static class Backup
{
    /// <summary>Builds the copy beside its folder and renames it, so that a backup that was cut short never looks like an empty store.</summary>
    public static async Task<string> WriteAsync(StoreStorage source, StoreState state, string directory, CancellationToken cancellationToken)
    {
        if (string.IsNullOrWhiteSpace(directory))
            throw new ActorXmlException("The backup's folder must have a name.");
        string target = Path.TrimEndingDirectorySeparator(Path.GetFullPath(directory)), doing = $"write a backup to '{target}'";
        if (File.Exists(target) || (Directory.Exists(target) && FileErrors.Guard(doing, () => Directory.EnumerateFileSystemEntries(target).Any())))
            throw new ActorXmlException($"'{target}' exists and is not an empty folder. A backup never overwrites anything.");

        string partial = $"{target}.partial-{Guid.NewGuid():N}";
        try
        {
            using (var copy = new StoreStorage(await StoreFolder.LockAsync(partial, TimeSpan.Zero, cancellationToken).ConfigureAwait(false)))
            {
                copy.Open();
                copy.WriteCopy(state, source);
            }

            cancellationToken.ThrowIfCancellationRequested();
            FileErrors.Guard(doing, () =>
            {
                if (Directory.Exists(target))
                    Directory.Delete(target);
                Directory.Move(partial, target);
                DurableFile.SyncFolder(Path.GetDirectoryName(target)!);
            });
            return target;
        }
        finally
        {
            if (Directory.Exists(partial))
                Directory.Delete(partial, recursive: true);
        }
    }
}
