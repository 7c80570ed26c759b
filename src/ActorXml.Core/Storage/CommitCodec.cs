using ActorXml.Core.Documents;
using ActorXml.Core.Editing;
using ActorXml.Core.Transactions;

namespace ActorXml.Core.Storage;

/// <summary>An import as the log knows it: by the pages that were written before it, not by its content.</summary>
internal interface IImportedPages
{
    long DirectoryOf(long document);

    StoredDocument Open(string name, long document, long directory);
}

internal sealed record LoggedCommit(long Number, long UnixMilliseconds, List<DocumentChange> Changes);

/// <summary>The form of a journal event: one or more commits, each with its number, sealed together.</summary>
internal static class CommitCodec
{
    private const byte Edits = 0, Create = 1, Drop = 2, Succeed = 3, RenameAway = 4;

    public static void Write(ByteWriter batch, long number, long unixMilliseconds, IReadOnlyList<DocumentChange> changes, IImportedPages pages)
    {
        batch.Number(number);
        batch.Number(unixMilliseconds);
        batch.Number(changes.Count);
        foreach (var change in changes)
        {
            batch.Text(change.Name);
            batch.Byte(change switch
            {
                { Drops: true } => change.RenamedTo is null ? Drop : RenameAway,
                { Creates: { } document } => document.Succession is null ? Create : Succeed,
                _ => Edits,
            });
            if (change.Creates is { } created)
            {
                batch.Number(created.Id);
                batch.Number(pages.DirectoryOf(created.Id));
            }

            if (change.Creates?.Succession is { } succession)
            {
                batch.Byte((byte)succession.Kind);
                batch.Number(succession.FormerVersion);
            }

            if (change.RenamedTo is { } name)
                batch.Text(name);
            EditCodec.Write(batch, change.Edits);
            batch.Byte((byte)change.Kind);
            batch.Text(change.Author);
            batch.Bytes(change.Work);
        }
    }

    public static List<LoggedCommit> Read(byte[] sealedBatch, string what, IImportedPages pages)
    {
        var commits = new List<LoggedCommit>();
        for (var reader = new ByteReader(Checksum.Open(sealedBatch, what)); !reader.AtEnd;)
        {
            commits.Add(new(reader.Number(), reader.Number(), []));
            for (int count = reader.Count(); count > 0; count--)
            {
                string name = reader.Text();
                byte kind = reader.Byte();
                if (kind > RenameAway)
                    throw new StoreDamagedException($"{what} holds a change of an unknown kind");
                var created = kind is Create or Succeed ? pages.Open(name, reader.Number(), reader.Number()) : null;
                if (kind == Succeed)
                    created = created! with { Succession = new((XmlChangeKind)reader.Byte(), reader.Number()) };
                string? renamedTo = kind == RenameAway ? reader.Text() : null;
                commits[^1].Changes.Add(new(name, kind is Drop or RenameAway, created, EditCodec.Read(ref reader))
                {
                    RenamedTo = renamedTo,
                    Kind = (XmlChangeKind)reader.Byte(),
                    Author = reader.TextOrNull(),
                    Work = reader.Bytes() is { IsEmpty: false } work ? work.ToArray() : null,
                });
            }
        }

        return commits;
    }
}
