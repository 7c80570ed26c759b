namespace ActorXml.Lab.Scripts;

/// <summary>A line that starts with <c>=&gt;</c>, or with the protocols that it holds for.</summary>
internal sealed record Expectation(IReadOnlyList<Protocol> Protocols, string Text);

/// <summary>One step of one transaction. An argument that was left out is null.</summary>
internal sealed record ScriptStep(int Line, string Transaction, string Text, Verb Verb, string?[] Arguments)
{
    public IReadOnlyList<Expectation> Expected { get; init; } = [];

    /// <summary>The lines that name the protocol or, if none does, those that name no protocol. Empty if anything will do.</summary>
    public string[] ExpectedUnder(Protocol protocol)
    {
        bool named = Expected.Any(line => line.Protocols.Contains(protocol));
        return [.. Expected.Where(line => named ? line.Protocols.Contains(protocol) : line.Protocols.Count == 0).Select(line => line.Text)];
    }

    public override string ToString() => $"{Transaction}: {Text}";
}
