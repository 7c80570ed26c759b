namespace ActorXml.Lab.Replaying;

/// <summary>All the documents of a store, in the order of their names.</summary>
internal sealed record StoreImage(IReadOnlyList<DocumentImage> Documents)
{
    /// <summary>What queries see. Two images can agree in this and differ in their spelling.</summary>
    public string Nodes => string.Join("; ", Documents.Select(document => $"{document.Name} as {document.Nodes}"));

    public static StoreImage Of(XmlStore store, Scenario scenario)
    {
        var state = store.Engine.Published.Durable.State;
        return new([.. state.SortedNames().Select(name => DocumentImage.Of(name, state.Find(name).Content, scenario))]);
    }

    public bool Equals(StoreImage? other) => other is not null && Documents.SequenceEqual(other.Documents);

    public override int GetHashCode() => Documents.Aggregate(0, (hash, document) => HashCode.Combine(hash, document.Bytes));
}
