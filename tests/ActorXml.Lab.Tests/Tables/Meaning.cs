using ActorXml.Core.Protocols;

namespace ActorXml.Lab.Tests.Tables;

/// <summary>What a mode means, for each part of a resource. Every cell of every table follows from this.</summary>
/// <param name="Rights">What its holder may do to all of the part.</param>
/// <param name="Intentions">What it may do to some of it. Others with an intention keep to other pieces, or commute.</param>
internal sealed record Meaning(Right[] Rights, Right[] Intentions)
{
    /// <summary>From one letter for each part: r, u or w, or - for nothing.</summary>
    public static Meaning Of(string rights, string intentions = null) => new(Parse(rights), Parse(intentions ?? new('-', rights.Length)));

    /// <summary>A request waits if it writes what is held, or touches what is held for update or for writing.</summary>
    public bool WaitsFor(Meaning held) => Meets(held, (requested, other) => requested == Right.Write || other >= Right.Update);

    /// <summary>Whether one of the two writes what the other uses. Any other wait only keeps a later deadlock away.</summary>
    public bool EndangersData(Meaning held) => Meets(held, (requested, other) => requested == Right.Write || other == Right.Write);

    public bool Covers(Meaning other) => Rights.Zip(other.Rights).Concat(Intentions.Zip(other.Intentions)).All(part => part.First >= part.Second);

    public Meaning With(Meaning other) => new(Max(Rights, other.Rights), Max(Intentions, other.Intentions));

    private static Right[] Parse(string letters) => [.. letters.Select(letter => (Right)"-ruw".IndexOf(letter))];

    private static Right[] Max(Right[] one, Right[] other) => [.. one.Zip(other, (left, right) => left > right ? left : right)];

    private bool Meets(Meaning held, Func<Right, Right, bool> clash) =>
        Rights.Zip(held.Rights).Concat(Rights.Zip(held.Intentions)).Concat(Intentions.Zip(held.Rights))
            .Any(part => part.First != Right.None && part.Second != Right.None && clash(part.First, part.Second));
}
