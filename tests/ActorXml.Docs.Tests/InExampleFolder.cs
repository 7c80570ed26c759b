// The examples use the current folder and the console, which the whole process shares.
[assembly: CollectionBehavior(DisableTestParallelization = true)]

namespace ActorXml.Docs.Tests;

/// <summary>Runs each test in a fresh current folder with the files that the manual's examples name, and keeps what it prints.</summary>
public abstract class InExampleFolder : IDisposable
{
    private readonly TempFolder _temporary = new();
    private readonly StringWriter _printed = new() { NewLine = "\n" };
    private readonly (string Folder, TextWriter Output) _before = (Environment.CurrentDirectory, Console.Out);

    protected InExampleFolder()
    {
        // One level down, since an example backs up to ../monday.
        string fixtures = Path.Join(AppContext.BaseDirectory, "Fixtures");
        Environment.CurrentDirectory = Directory.CreateDirectory(_temporary["work"]).FullName;
        foreach (string file in Directory.GetFiles(fixtures, "*", SearchOption.AllDirectories))
        {
            var copy = new FileInfo(Path.GetRelativePath(fixtures, file));
            copy.Directory!.Create();
            File.Copy(file, copy.FullName);
        }

        Console.SetOut(_printed);
    }

    protected string Printed => _printed.ToString();

    public void Dispose()
    {
        Console.SetOut(_before.Output);
        Environment.CurrentDirectory = _before.Folder;
        _printed.Dispose();
        _temporary.Dispose();
        GC.SuppressFinalize(this);
    }

    /// <summary>For an example that takes a store for granted.</summary>
    protected static async Task<XmlStore> OpenBankAsync(XmlStoreOptions? options = null)
    {
        var store = await XmlStore.OpenAsync("data", options);
        await store.ImportFileAsync("bank", "bank.xml");
        return store;
    }

    protected static async Task<string> EvaluateAsync(XmlStore store, string xpath)
    {
        using var bank = await store.ReadAsync("bank");
        return bank.Evaluate(xpath);
    }
}
