namespace ActorXml.Journal;

/// <summary>Answered with itself, once everything sent before it has been handled.</summary>
internal sealed record Ping;

/// <summary>Has the log stop after its last sync and a checkpoint. The store's actor then answers with it.</summary>
internal sealed record Close;

/// <summary>Has the log start a checkpoint now, unless one is running.</summary>
internal sealed record TakeCheckpoint;

internal sealed record LogRecovered;

internal sealed record LogStopped(Exception? Failure);
