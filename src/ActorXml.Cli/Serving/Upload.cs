using System.Net;
using System.Net.Http.Headers;
using ActorXml.Core.Schema;
using ActorXml.Core.Transactions;
using ActorXml.Server;
using ActorXml.Server.Routes;
using ActorXml.Transactions;

namespace ActorXml.Cli.Serving;

/// <summary>Imports files through a server, all of them or none.</summary>
internal sealed class Upload(ServerClient server)
{
    public Task ImportAsync(Call call, string[] names, List<InputFile> files, ImportOptions options, Action<int> report)
    {
        if (options is { AllowedFolders.Count: > 0, Schema: null })
            throw new WrongCallException("With --server, --allow-folder applies only to the files of a --schema.");

        // Compiling the schema here finds the files that it includes.
        var schema = options.Schema is { } path ? Importer.LoadSchema(path, options, new(path, XmlLimits.Default) { Cancellation = call.Cancellation }) : null;
        (Parameter, string?)[] flags = [(Parameter.Validate, options.Validate ? "true" : null), (Parameter.Cooperative, options.Cooperative ? "true" : null)];
        return names.Length == 1 ? PutAllAsync("") : server.InTransactionAsync(PutAllAsync);

        async Task PutAllAsync(string prefix)
        {
            foreach (var (name, file) in names.Zip(files))
            {
                using var stream = file.Open();
                await PutAsync(prefix + ServerClient.PathOf(name, "", flags), name, BodyOf(new WatchedStream(stream, report), schema), options.Replace);
            }
        }
    }

    private static HttpContent BodyOf(Stream content, SchemaFile? schema)
    {
        var document = ServerClient.Body(content, MediaTypes.Xml);
        if (schema is null)
            return document;
        var form = new MultipartFormDataContent();
        foreach (var (location, bytes) in schema.Files.All)
            form.Add(new ByteArrayContent(bytes) { Headers = { ContentDisposition = new("form-data") { Name = location == schema.Name ? RequestBodies.SchemaPart : RequestBodies.FilePart, FileNameStar = location } } });
        form.Add(document, RequestBodies.DocumentPart);
        return form;
    }

    private async Task PutAsync(string path, string name, HttpContent content, bool replace)
    {
        // Asking first means that a refusal arrives as an answer, not as a connection that breaks during the upload.
        using var request = new HttpRequestMessage(HttpMethod.Put, path) { Content = content, Headers = { ExpectContinue = true } };
        if (!replace)
            request.Headers.IfNoneMatch.Add(EntityTagHeaderValue.Any);
        try
        {
            (await server.SendAsync(request)).Dispose();
        }
        catch (ServerProblemException problem) when (problem.Status == HttpStatusCode.PreconditionFailed)
        {
            throw DocumentNames.Taken(name);
        }
    }
}
