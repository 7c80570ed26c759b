using ActorXml.Files;
using ActorXml.Pacing;

namespace ActorXml.Server.Routes;

/// <summary>Routes for looking after a store. They read its own data and write nothing but their answer.</summary>
internal static class StoreRoutes
{
    public static async Task CheckAsync(Exchange exchange)
    {
        var faults = await OwnThread.RunAsync(() =>
        {
            Computation.Current!.BeginInOrdinarySlot(exchange.Aborted);
            return exchange.Store.CheckAsync(exchange.Aborted).GetAwaiter().GetResult();
        });
        await exchange.AnswerAsync(new { Documents = (await exchange.Store.ListAsync(exchange.Aborted)).Count, Faults = faults });
    }

    public static async Task StatsAsync(Exchange exchange) => await exchange.AnswerAsync(await exchange.Store.Backend.StatsAsync(exchange.Name, exchange.Aborted));

    public static Task BackupAsync(Exchange exchange)
    {
        // Later, a refusal would be taken for a fault of the backup's source.
        PacedRequest.Current!.RequireRoom();
        PacedRequest.Current.NoteAnswerBegun();
        exchange.Response.ContentType = MediaTypes.Bytes;

        // Writes to this stream block, so the whole backup is made on one thread, which takes turns with the other heavy work.
        Task WriteAsync(BackupSource source) => CallerStream.UseAsync(exchange.Response.Body, body => BackupStream.WriteAsync(source, body!, exchange.Aborted), exchange.Aborted).Unwrap();
        return exchange.Store.Backend.WithBackupSourceAsync(WriteAsync, exchange.Aborted);
    }
}
