namespace ActorXml;

/// <summary>A place at which two changes to one version cannot both be kept.</summary>
/// <param name="Path">The node, by names and keys.</param>
/// <param name="Reason">What happened to it, as words that go on from the path.</param>
/// <param name="Base">What it was: an attribute's value, an element's content or XML, or for a move its path. Null if it was not there.</param>
/// <param name="Ours">What one side made of it. In a store, that is what has been committed. Null if it is deleted.</param>
/// <param name="Theirs">What the other side made of it. In a store, that is what was to be saved.</param>
public sealed record XmlConflict(string Path, string Reason, string? Base, string? Ours, string? Theirs);
