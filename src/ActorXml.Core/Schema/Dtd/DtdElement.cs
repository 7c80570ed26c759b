namespace ActorXml.Core.Schema;

internal enum DtdContent
{
    Empty,
    Any,

    /// <summary>Text, and the elements of the model, which is a repeated choice of names and may have none.</summary>
    Mixed,

    /// <summary>Elements only, as the model says.</summary>
    Children,
}

internal enum Occurrence
{
    Once,
    Optional,
    ZeroOrMore,
    OneOrMore,
}

/// <summary>An element declaration. The model is null for EMPTY and ANY.</summary>
internal sealed record DtdElement(string Name, DtdContent Content, Particle? Model);

/// <summary>A part of a content model. Parts nest no more deeply than <see cref="XmlLimits.MaxExpressionNesting"/>.</summary>
internal abstract record Particle(Occurrence Occurs)
{
    /// <summary>The part in DTD syntax.</summary>
    public sealed override string ToString() => this switch
    {
        NameParticle name => name.Name,
        SequenceParticle sequence => $"({string.Join(", ", sequence.Items)})",
        _ => $"({string.Join(" | ", ((ChoiceParticle)this).Items)})",
    } + Occurs switch { Occurrence.Optional => "?", Occurrence.ZeroOrMore => "*", Occurrence.OneOrMore => "+", _ => "" };
}

internal sealed record NameParticle(string Name, Occurrence Occurs) : Particle(Occurs);

internal sealed record SequenceParticle(IReadOnlyList<Particle> Items, Occurrence Occurs) : Particle(Occurs);

internal sealed record ChoiceParticle(IReadOnlyList<Particle> Items, Occurrence Occurs) : Particle(Occurs);
