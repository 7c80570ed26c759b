using Akka.Actor;
using Akka.Configuration;
using Akka.Serialization;

namespace ActorXml.Cluster;

/// <summary>The only message that crosses the network: <see cref="Frame"/>s on their way to a partition, or back from it.</summary>
internal sealed record Packet(int Partition, byte[] Frames);

/// <summary>Hyperion under an id of its own, so that the host's Hyperion stays as it is, and allowed to build nothing but packets.</summary>
internal sealed class PacketSerializer(ExtendedActorSystem system) : HyperionSerializer(
    system,
    HyperionSerializerSettings.Create(ConfigurationFactory.ParseString("preserve-object-references = false, version-tolerance = false, disallow-unsafe-type = true")).WithTypeFilter(new AllowList()))
{
    /// <summary>"AXMW".</summary>
    public override int Identifier => 0x41584D57;

    /// <summary>Hyperion asks with the type's name in several forms, and the list that HOCON can give holds only one.</summary>
    private sealed class AllowList : Hyperion.ITypeFilter
    {
        private static readonly string[] Names = [typeof(Packet).FullName!, $"{typeof(Packet).FullName}, {typeof(Packet).Assembly.GetName().Name}", typeof(Packet).AssemblyQualifiedName!];

        public bool IsAllowed(string typeName) => Names.Contains(typeName);
    }
}
