using System.Globalization;
using ActorXml.Core.Query;
using ActorXml.Core.Schema;

namespace ActorXml;

/// <summary>An operation whose path has been evaluated on a PRE/POST plane. It is immutable, and cheap to compare with another.</summary>
public sealed class CompiledOperation
{
    private readonly KeyValuePair<string, object?>[] _variables;

    internal CompiledOperation(Footprint footprint, KeyValuePair<string, object?>[] variables)
    {
        (Footprint, _variables) = (footprint, variables);
        Values = Array.ConvertAll(footprint.Slots, ValueOf);
        for (int slot = 0; slot < Values.Length; slot++)
        {
            if (footprint.Slots[slot].MustBeKnown && Values[slot] is null)
                Footprint = Footprint.OfEverything(footprint.Plane, footprint.Kind, footprint.Text, "a comparison with a value that is neither a string nor a number");
        }
    }

    /// <summary>What it does.</summary>
    public OperationKind Kind => Footprint.Kind;

    /// <summary>Its target nodes in preorder, after pruning. Text counts as its element. Empty for a read of a value, such as a count.</summary>
    public IReadOnlyList<PlaneNode> Targets => [.. Footprint.Targets.Select(target => target.Node).Distinct()];

    internal Footprint Footprint { get; }

    /// <summary>By slot: a string, a double, or null if it is neither.</summary>
    internal object?[] Values { get; }

    /// <summary>The kind and the path, as in <c>read:/rss/channel</c>.</summary>
    public override string ToString() => $"{Kind.ToString().ToLowerInvariant()}:{Footprint.Text}";

    internal CompiledOperation On(Plane plane, XmlLimits limits) => new(plane.FootprintOf(Kind, Footprint.Text, limits), _variables);

    private object? ValueOf(KeySlot slot)
    {
        object? value = slot.Source switch
        {
            LiteralSyntax { Kind: LiteralKind.String } literal => literal.Text,
            LiteralSyntax number => double.Parse(number.Text, CultureInfo.InvariantCulture),
            _ => ValueOf(((VariableSyntax)slot.Source).Name.ToString()),
        };
        return !slot.IsIdList || (value is string id && !id.Any(char.IsWhiteSpace)) ? value : null;
    }

    private object? ValueOf(string variable) =>
        Array.Find(_variables, bound => bound.Key == variable).Value is { } value and not IEnumerable<object> && ClrValues.ToSequence(variable, value) is { Count: 1, First: var item }
            ? item.IsNumeric ? item.AsDouble : item.Type == ItemType.String ? item.StringValue : null
            : null;
}
