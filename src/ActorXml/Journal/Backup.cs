using ActorXml.Files;

namespace ActorXml.Journal;

internal static class Backup
{
    /// <summary>
    /// Builds the copy in a folder inside the target and then moves its files up, so a backup that was cut short never opens as a
    /// store that lacks something. The target itself stays, since it may be a mount point, a link, or a folder with chosen permissions.
    /// </summary>
    public static async Task WriteAsync(string directory, Func<Func<BackupSource, Task>, Task> withSource, CancellationToken cancellationToken)
    {
        if (string.IsNullOrWhiteSpace(directory))
            throw new ActorXmlException("The backup's folder must have a name.");
        string target = Path.TrimEndingDirectorySeparator(Path.GetFullPath(directory)), doing = $"write a backup to '{target}'";
        bool existed = Directory.Exists(target);
        if (File.Exists(target) || (existed && FileErrors.Guard(doing, () => Directory.EnumerateFileSystemEntries(target).Any())))
            throw new ActorXmlException($"'{target}' exists and is not an empty folder. A backup never overwrites anything.");

        string partial = Path.Join(target, $"unfinished-backup-{Guid.NewGuid():N}");
        FileErrors.Guard(doing, () => Directory.CreateDirectory(partial));
        try
        {
            var folder = await StoreFolder.LockAsync(partial, TimeSpan.Zero, cancellationToken).ConfigureAwait(false);
            using (var copy = new StoreStorage(folder, new MemoryBudget(0)))
            {
                copy.Open(new());
                await withSource(source => Task.Run(() => copy.WriteCopy(source, cancellationToken), cancellationToken)).ConfigureAwait(false);
            }

            cancellationToken.ThrowIfCancellationRequested();
            FileErrors.Guard(doing, () => folder.MoveFilesTo(target));
        }
        finally
        {
            FileErrors.Guard(doing, () =>
            {
                Directory.Delete(partial, recursive: true);
                if (!existed && !Directory.EnumerateFileSystemEntries(target).Any())
                    Directory.Delete(target);
            });
        }
    }
}
