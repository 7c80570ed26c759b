namespace ActorXml.Cli;

/// <summary>The command line itself makes no sense, whatever the store holds.</summary>
internal sealed class WrongCallException(string message) : Exception(message);
