using Akka.Actor;

namespace ActorXml.Journal;

/// <summary>Answered with itself, once everything sent before it has been handled.</summary>
internal sealed record Ping : INoSerializationVerificationNeeded;

/// <summary>Has the log stop after its last sync and a checkpoint. The store's actor then answers with it.</summary>
internal sealed record Close : INoSerializationVerificationNeeded;

/// <summary>Has the log start a checkpoint now, unless one is running.</summary>
internal sealed record TakeCheckpoint : INoSerializationVerificationNeeded;

internal sealed record LogRecovered : INoSerializationVerificationNeeded;

internal sealed record LogStopped(Exception? Failure) : INoSerializationVerificationNeeded;
