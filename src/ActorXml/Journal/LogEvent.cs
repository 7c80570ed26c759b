using Akka.Actor;
using Akka.Serialization;

namespace ActorXml.Journal;

/// <summary>All the commits that were waiting when the last sync ended, in the form of <see cref="Core.Storage.CommitCodec"/>.</summary>
internal sealed record LogEvent(byte[] Bytes);

/// <summary>Stores an event's bytes as they are, so that no general serializer's format ever reaches the disk.</summary>
internal sealed class LogEventSerializer(ExtendedActorSystem system) : SerializerWithStringManifest(system)
{
    /// <summary>"AXML". It is stored with every event, so it must never change.</summary>
    public override int Identifier => 0x41584D4C;

    public override string Manifest(object o) => "1";

    public override byte[] ToBinary(object obj) => ((LogEvent)obj).Bytes;

    public override object FromBinary(byte[] bytes, string manifest) => new LogEvent(bytes);
}
