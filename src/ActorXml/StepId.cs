using System.Globalization;

namespace ActorXml;

/// <summary>Names a completed cooperative step, also after a restart. Later steps have higher values.</summary>
/// <param name="Value">The number to keep or pass on.</param>
public readonly record struct StepId(long Value)
{
    /// <summary>Reads what <see cref="ToString"/> wrote.</summary>
    public static StepId Parse(string text) =>
        long.TryParse(text, NumberStyles.None, CultureInfo.InvariantCulture, out long value) ? new(value) : throw new ActorXmlException($"'{text}' is not a step's number.");

    /// <summary>The number.</summary>
    public override string ToString() => Value.ToString(CultureInfo.InvariantCulture);
}
