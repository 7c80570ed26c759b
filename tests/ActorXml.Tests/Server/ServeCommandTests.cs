using System.Net;
using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;
using System.Text;
using ActorXml.Cli;
using ActorXml.Cli.Serving;
using ActorXml.Journal;
using ActorXml.Server;

namespace ActorXml.Tests.Server;

public sealed class ServeCommandTests : IDisposable
{
    private readonly TempFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Theory]
    [InlineData("http://0.0.0.0:5380")]
    [InlineData("http://[::]:5380")]
    [InlineData("http://*:5380")]
    [InlineData("http://+:5380")]
    [InlineData("http://192.0.2.1:5380")]
    [InlineData("http://localhost.example:5380")]
    [InlineData("http://127.0.0.1:5380;http://0.0.0.0:5381")]
    public async Task An_address_beyond_loopback_is_refused_without_a_token(string urls)
    {
        // No store can open in a file, so nothing would be bound even if the guard were broken.
        await File.WriteAllTextAsync(_folder["file"], "");

        var (status, _, error) = await RunAsync(null, "serve", "--store", _folder["file"], "--urls", urls);

        Assert.Equal(1, status);
        Assert.Contains("ACTORXML_TOKEN", error);
        Assert.NotEmpty(ListenUrls.Check(urls, hasToken: true, hasCertificate: false));
    }

    [Theory]
    [InlineData("serve --urls 5380")]
    [InlineData("serve --urls http://127.0.0.1:port")]
    [InlineData("serve --urls https://127.0.0.1:0")]
    [InlineData("serve --urls http://127.0.0.1:0 --max-transactions 0")]
    [InlineData("serve --urls http://127.0.0.1:0 --max-heavy-requests 0")]
    [InlineData("serve --urls http://127.0.0.1:0 --max-queued-requests -1")]
    [InlineData("list --server somewhere")]
    [InlineData("serve --node 127.0.0.1:4053")]
    public async Task A_senseless_option_is_a_wrong_call(string line) => Assert.Equal(2, (await RunAsync(null, line.Split(' '))).Status);

    [Fact]
    public async Task The_document_commands_work_against_a_server()
    {
        await File.WriteAllTextAsync(_folder["a.xml"], "<r  n='1'/>\r\n");
        await File.WriteAllTextAsync(_folder["b.xml"], "<b/>");
        await File.WriteAllTextAsync(_folder["bad.xml"], "<open>");
        await File.WriteAllTextAsync(_folder["patch.xml"], "<diff><add sel='r'><é/></add></diff>");

        await ServeAsync("secret", ["--urls", "http://127.0.0.1:0"], async url =>
        {
            async Task<string> Run(int expected, params string[] arguments)
            {
                var (status, output, error) = await RunAsync("secret", ["--server", url, .. arguments]);
                Assert.True(expected == status, error);
                return status == 0 ? output : error;
            }

            await Run(1, "import", _folder["a.xml"], _folder["bad.xml"]);
            Assert.Equal("", await Run(0, "list"));
            await Run(0, "import", _folder["a.xml"], _folder["b.xml"]);
            Assert.Contains("exists already", await Run(1, "import", _folder["b.xml"]));
            await Run(0, "import", _folder["b.xml"], "--replace");
            Assert.Equal("a.xml\nb.xml\n", await Run(0, "list"));
            Assert.Contains("\"version\": 2", await Run(0, "list", "--json"));

            Assert.Equal("1 node changed\n", await Run(0, "update", "a.xml", "replace value of node /r/@n with $v", "--var", "v=a&b=c"));
            await Run(0, "patch", "a.xml", _folder["patch.xml"]);
            Assert.Equal("a&b=c\n<é/>\n", await Run(0, "query", "a.xml", "/r/@n | /r/*"));
            Assert.Contains("column 4", await Run(1, "query", "a.xml", "/r["));
            Assert.Equal("<b></b>", await Run(0, "export", "b.xml", "--canonical"));
            await Run(0, "export", "--all", "--output", _folder["out"]);
            Assert.Equal("<r  n='a&amp;b=c'><é/></r>\r\n", await File.ReadAllTextAsync(_folder["out/a.xml"]));

            string[] log = (await Run(0, "log", "a.xml")).TrimEnd().Split('\n');
            Assert.Equal(["import", "commit", "commit"], log.Select(line => line.Split('\t')[2]));
            Assert.Equal(log[2], (await Run(0, "log", "a.xml", "--after", log[1].Split('\t')[0])).TrimEnd());
            Assert.Equal("<r  n='1'/>\r\n", await Run(0, "export", "a.xml", "--at", log[0].Split('\t')[0]));
            Assert.Contains("\"nodes\": 3", await Run(0, "stats", "a.xml", "--json"));
            Assert.EndsWith(" b.xml\n", await Run(0, "stats"));
            Assert.Equal("ok: 2 documents checked\n", await Run(0, "check"));
            await Run(0, "backup", _folder["backup"]);
            Assert.Contains("never overwrites", await Run(1, "backup", _folder["backup"]));
            foreach (string[] command in (string[][])[["log", "a.xml"], ["export", "a.xml"], ["check"]])
                Assert.Equal(await Run(0, command), (await RunAsync(null, ["--store", _folder["backup"], .. command])).Output);

            Directory.CreateDirectory(_folder["é parts"]);
            await File.WriteAllTextAsync(_folder["b.dtd"], "<!ENTITY % rules SYSTEM 'é parts/rules.ent'>%rules;");
            await File.WriteAllTextAsync(_folder["é parts/rules.ent"], "<!ELEMENT b EMPTY>");
            await Run(1, "import", _folder["a.xml"], "--replace", "--schema", _folder["b.dtd"], "--validate");
            await Run(0, "import", _folder["b.xml"], "--replace", "--schema", _folder["b.dtd"], "--validate");
            Assert.Contains("EMPTY", await Run(1, "update", "b.xml", "insert node <b/> into /b"), StringComparison.OrdinalIgnoreCase);

            await Run(0, "drop", "b.xml");
            Assert.Contains("no document named 'b.xml'", await Run(1, "export", "b.xml", "--output", _folder["b.xml"]));
            Assert.Equal("<b/>", await File.ReadAllTextAsync(_folder["b.xml"]));
            await Run(1, "drop", "..");
            await Run(2, "list", "--store", _folder.Path);
            Assert.Contains("ACTORXML_TOKEN", (await RunAsync("wrong", "list", "--server", url)).Error);
            Assert.Contains("address already in use", (await RunAsync(null, "serve", "--store", _folder["second"], "--urls", url)).Error);
        });

        Assert.Equal("a.xml\n", (await RunAsync(null, "list", "--store", _folder["store"])).Output);
    }

    [Fact]
    public async Task It_serves_TLS_and_answers_an_unknown_route_with_a_problem()
    {
        using var key = ECDsa.Create();
        using var certificate = new CertificateRequest("CN=localhost", key, HashAlgorithmName.SHA256).CreateSelfSigned(DateTimeOffset.UtcNow.AddDays(-1), DateTimeOffset.UtcNow.AddDays(1));
        await File.WriteAllTextAsync(_folder["cert.pem"], certificate.ExportCertificatePem());
        await File.WriteAllTextAsync(_folder["key.pem"], key.ExportPkcs8PrivateKeyPem());

        await ServeAsync(null, ["--urls", "https://127.0.0.1:0", "--certificate", _folder["cert.pem"], "--key", _folder["key.pem"]], async url =>
        {
            using var http = new HttpClient(new SocketsHttpHandler { UseProxy = false, SslOptions = { RemoteCertificateValidationCallback = (_, shown, _, _) => certificate.Equals(shown) } });
            Assert.Equal(HttpStatusCode.OK, (await http.GetAsync(url + "/health")).StatusCode);
            var unknown = await http.GetAsync(url + "/nothing");
            Assert.Equal((HttpStatusCode.NotFound, "application/problem+json"), (unknown.StatusCode, unknown.Content.Headers.ContentType?.MediaType));
            Assert.Contains("Could not reach", (await RunAsync(null, "list", "--server", url)).Error);
        });
    }

    [Fact]
    public async Task A_backup_that_breaks_off_leaves_no_folder()
    {
        await using var test = await TestStore.OpenAsync();
        await test.Store.ImportAsync("a", new MemoryStream("<a/>"u8.ToArray()));
        var whole = new MemoryStream();
        await test.Store.Backend.WithBackupSourceAsync(source => ActorXml.Http.BackupStream.WriteAsync(source, whole, default), default);

        foreach (int missing in (int[])[1, 8, 20])
            await Assert.ThrowsAsync<ActorXmlException>(() => Backup.WriteAsync(_folder["cut"], write => write(ActorXml.Http.BackupStream.Read(new MemoryStream(whole.ToArray()[..^missing]))), default));

        Assert.False(Directory.Exists(_folder["cut"]));
    }

    [Fact]
    public async Task A_backup_that_the_server_gives_up_says_why()
    {
        var (sent, why) = (new MemoryStream(), new TransactionAbortedException(AbortReason.Unavailable, "a partition moved"));
        await ActorXml.Http.BackupStream.WriteAsync(new(1, Enumerable.Range(0, 1).Select<int, BackedUpDocument>(_ => throw why), Core.Storage.StoreSettings.Default), sent, default);

        var failure = await Assert.ThrowsAsync<ActorXmlException>(() => Backup.WriteAsync(_folder["cut"], write => write(ActorXml.Http.BackupStream.Read(new MemoryStream(sent.ToArray()))), default));

        Assert.EndsWith(why.Message, failure.Message, StringComparison.Ordinal);
        Assert.False(Directory.Exists(_folder["cut"]));
    }

    private async Task<(int Status, string Output, string Error)> RunAsync(string? token, params string[] arguments)
    {
        var (output, error) = (new MemoryStream(), new StringWriter());
        int status = await Tool.RunAsync(arguments, new(Stream.Null, output, error) { Token = token, DefaultStore = _folder["default"] }).WaitAsync(TestStore.Patience);
        return (status, Encoding.UTF8.GetString(output.ToArray()), error.ToString());
    }

    private async Task ServeAsync(string? token, string[] arguments, Func<string, Task> use)
    {
        using var stop = new CancellationTokenSource();
        var error = new FirstLine();
        var serving = Tool.RunAsync(["serve", "--store", _folder["store"], .. arguments], new(Stream.Null, Stream.Null, error) { Token = token }, stop.Token);
        try
        {
            string line = await error.Line.Task.WaitAsync(TestStore.Patience);
            Assert.True(line.StartsWith("Listening on ", StringComparison.Ordinal), line);
            await use(line.Split(' ')[^1]);
        }
        finally
        {
            await stop.CancelAsync();
            await serving.WaitAsync(TestStore.Patience);
        }

        Assert.Equal(0, await serving);
    }

    private sealed class FirstLine : StringWriter
    {
        public TaskCompletionSource<string> Line { get; } = new(TaskCreationOptions.RunContinuationsAsynchronously);

        public override void WriteLine(string? value) => Line.TrySetResult(value!);
    }
}
