using System.Text;
using ActorXml.Core.Documents;
using ActorXml.Core.Transactions;

namespace ActorXml.Cluster;

/// <summary>Where documents live. It decides where stored data is looked for, so it must never change.</summary>
internal static class Placement
{
    public static int PartitionOf(string name, int partitions)
    {
        // A checksum is linear, so names that differ in one digit would crowd together without the multiplication.
        uint mixed = unchecked(Checksum.Of(Encoding.UTF8.GetBytes(GroupOf(name))) * 0x9E3779B1u);
        return (int)((mixed * (ulong)partitions) >> 32);
    }

    /// <summary>The part of a name that decides its place: a prefix in braces, or else all of it.</summary>
    public static string GroupOf(string name) => name.StartsWith('{') && name.IndexOf('}', StringComparison.Ordinal) is > 0 and var end ? name[..(end + 1)] : name;

    public static bool AreTogether(string name, string other) => GroupOf(name) == GroupOf(other);

    public static IEnumerable<KeyValuePair<string, StoredDocument>> GroupIn(StoreState state, string name) =>
        name.StartsWith('{') ? state.Documents.Where(other => AreTogether(other.Key, name))
        : state.Documents.TryGetValue(name, out var alone) ? [new(name, alone)]
        : [];

    /// <summary>Documents that share a partition only by chance count as apart, so that how a query locks never depends on a hash.</summary>
    public static void RequireReachable(string from, string? to)
    {
        if (to is null || !AreTogether(from, to))
            throw new OutOfReachException($"In a cluster, a patch or a cooperative step on '{from}' cannot reach {(to is null ? "the list of documents" : $"'{to}'")}.");
    }

    /// <summary>A partition knows only its own documents, so it can suggest no other names, nor say that the store is empty.</summary>
    public static DocumentNotFoundException Unknown(string name) => new(name, $"There is no document named '{name}'.");
}
