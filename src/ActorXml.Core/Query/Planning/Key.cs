using ActorXml.Core.Accesses;
using ActorXml.Core.Documents;

namespace ActorXml.Core.Query;

/// <summary>What an expression makes of a key's text.</summary>
internal enum KeyType
{
    /// <summary>Nothing: the text takes the type of what it is compared with.</summary>
    Untyped,

    /// <summary>A string, which is empty if there is no key.</summary>
    String,

    /// <summary>What <c>normalize-space()</c> gives.</summary>
    Collapsed,

    /// <summary>What <c>number()</c> gives, which is NaN if there is no key, or no number in it.</summary>
    Number,
    Double,
    Float,
    Decimal,
    Integer,
    DateTime,
    Date,
    Time,
    Boolean,
}

/// <summary>An expression read as the value of nodes that lie at or below a subject.</summary>
/// <param name="Steps">From the subject to those nodes.</param>
/// <param name="Type">What is made of their text.</param>
internal sealed record Key(PatternStep[] Steps, KeyType Type)
{
    public static Key Self { get; } = new([], KeyType.Untyped);

    /// <summary>Whether predicates on the way pass over some of the nodes.</summary>
    public bool IsFiltered { get; init; }

    /// <summary>Whether it takes the nodes' <c>text()</c>, which an empty element lacks.</summary>
    public bool IsText { get; init; }

    /// <summary>Whether further steps can follow.</summary>
    public bool IsElement => Type == KeyType.Untyped && !IsText && Steps is not [.., { Test.Kind: NodeKind.Attribute }];

    /// <summary>The order in which the value index has these values, where it does not depend on the other side of a comparison.</summary>
    public ValueOrder Order => Type switch
    {
        <= KeyType.String => ValueOrder.Text,
        KeyType.Collapsed or KeyType.Boolean => ValueOrder.Collapsed,
        <= KeyType.Integer => ValueOrder.Number,
        KeyType.DateTime => ValueOrder.DateTime,
        KeyType.Date => ValueOrder.Date,
        _ => ValueOrder.Time,
    };

    /// <summary>This key, seen from the subject of another that leads to this one's.</summary>
    public Key Below(Key above) => this with { Steps = [.. above.Steps, .. Steps], IsFiltered = IsFiltered || above.IsFiltered, IsText = IsText || above.IsText };
}
