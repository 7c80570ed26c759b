using System.Text;
using ActorXml.Cli;

namespace ActorXml.Tests.Cli;

internal sealed record ToolResult(int Status, byte[] Bytes, string Error)
{
    public string Output => Encoding.UTF8.GetString(Bytes);

    /// <summary>Asserts a failure that is explained on standard error, without a stack trace.</summary>
    public void Refused(string cause, int status = Tool.Failed)
    {
        Assert.True(Status == status && Error.Contains(cause, StringComparison.Ordinal), $"Expected status {status} and '{cause}', got {Status}: {Error}");
        Assert.DoesNotContain("   at ", Error);
        Assert.DoesNotContain("unexpected error", Error);
    }
}

/// <summary>Runs the command line inside the test's process, on a store in a temporary folder.</summary>
internal sealed class TestTool : IDisposable
{
    public TempFolder Folder { get; } = new();

    public string Store => Folder["store"];

    public void Dispose() => Folder.Dispose();

    public string Write(string name, string content)
    {
        Directory.CreateDirectory(Path.GetDirectoryName(Folder[name]));
        File.WriteAllText(Folder[name], content);
        return Folder[name];
    }

    public Task<ToolResult> RunAsync(params string[] arguments) => PipeAsync([], arguments);

    public async Task<ToolResult> PipeAsync(byte[] input, params string[] arguments)
    {
        var (output, error) = (new MemoryStream(), new StringWriter());
        int status = await Tool.RunAsync(arguments, new(new MemoryStream(input), output, TextWriter.Synchronized(error)) { DefaultStore = Store });
        return new(status, output.ToArray(), error.ToString());
    }

    /// <summary>The output of a call that must succeed.</summary>
    public async Task<string> OutputAsync(params string[] arguments)
    {
        var result = await RunAsync(arguments);
        Assert.True(result.Status == Tool.Done, result.Error);
        return result.Output;
    }

    public Task ImportAsync(string xml, string name = "doc") => OutputAsync("import", Write("input.xml", xml), "--name", name, "--replace");
}
