using System.Globalization;

namespace ActorXml.Lab.Contest;

/// <summary>
/// One transaction of the contest. Its choices are made when it is created, so every attempt does the same. Each type
/// overrides <see cref="RunAsync"/>, since the store learns hot spots for each closure's method, as it would in an application.
/// </summary>
internal abstract class LibraryTask(Client client)
{
    private readonly List<(string Id, int By)> _counted = [];
    private XmlTransaction? _attempt;
    private StoredNode _library = null!;

    /// <summary>What the last attempt added to which counters.</summary>
    public IReadOnlyList<(string Id, int By)> Counted => _counted;

    /// <summary>Set if the last attempt read a state that no serial order gives. That is a fault only if it commits.</summary>
    public string? Inconsistency { get; protected set; }

    public abstract Task RunAsync(XmlTransaction transaction);

    protected static int Number(string? text) => int.Parse(text!, CultureInfo.InvariantCulture);

    protected async Task BeginAsync(XmlTransaction transaction)
    {
        if (_attempt is not null)
            client.Aborted(_attempt.Link.Abortion?.Reason ?? AbortReason.Conflict);
        (_attempt, Inconsistency) = (transaction, null);
        _counted.Clear();
        _library = await transaction.OpenAsync(Library.DocumentName);
    }

    protected async Task<StoredNode> JumpAsync(string id) => await _library.GetElementByIdAsync(id) ?? throw new ActorXmlException($"The element '{id}' was not found.");

    protected Task ThinkAsync() => client.ThinkAsync();

    /// <summary>Reads an element's counter and writes it back changed, which loses an update unless the protocol prevents it.</summary>
    protected async Task<int> CountAsync(StoredNode element, string id, int by)
    {
        int count = Number(await element.GetAttributeAsync("n")) + by;
        await element.SetAttributeAsync("n", count.ToString(CultureInfo.InvariantCulture));
        _counted.Add((id, by));
        return count;
    }
}
