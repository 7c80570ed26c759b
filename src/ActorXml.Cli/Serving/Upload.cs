using System.Net;
using System.Net.Http.Headers;
using ActorXml.Core.Transactions;
using ActorXml.Server.Routes;

namespace ActorXml.Cli.Serving;

/// <summary>Imports files through a server, all of them or none.</summary>
internal sealed class Upload(ServerClient server)
{
    public Task ImportAsync(Call call, string[] names, List<InputFile> files, ImportOptions options, Action<int> report)
    {
        if (options.AllowedFolders.Count > 0 || options.Schema is not null)
            throw new WrongCallException("--schema and --allow-folder do not go with --server, since a server reads no files.");
        (Parameter, string?)[] flags = [(Parameter.Validate, options.Validate ? "true" : null), (Parameter.Cooperative, options.Cooperative ? "true" : null)];
        return names.Length == 1 ? PutAllAsync("") : server.InTransactionAsync(PutAllAsync);

        async Task PutAllAsync(string prefix)
        {
            foreach (var (name, file) in names.Zip(files))
            {
                using var stream = file.Open();
                await PutAsync(prefix + ServerClient.PathOf(name, "", flags), name, new WatchedStream(stream, report), options.Replace);
            }
        }
    }

    private async Task PutAsync(string path, string name, Stream content, bool replace)
    {
        // Asking first means that a refusal arrives as an answer, not as a connection that breaks during the upload.
        using var request = new HttpRequestMessage(HttpMethod.Put, path) { Content = ServerClient.Body(content, MediaTypes.Xml), Headers = { ExpectContinue = true } };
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
