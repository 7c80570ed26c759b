using ActorXml.Core.Documents;
using ActorXml.Core.Editing;

namespace ActorXml.Core.Protocols;

internal enum WorkEventKind : byte
{
    Step,
    Undo,

    /// <summary>An author's root is completed. Its commit follows from the dependencies, so it needs no event of its own.</summary>
    Complete,
    Abort,
}

/// <summary>One of a step's actions on a node, by its position among them. In an undo, a negative position stands for the whole step.</summary>
internal readonly record struct ActionRef(long Step, int Action);

/// <summary>What the journal keeps of cooperative work. Replaying the events rebuilds all of it without reading the document.</summary>
/// <param name="Id">Rises with each event. A step is known by it.</param>
/// <param name="Kind">What happened.</param>
/// <param name="Author">Who did it.</param>
/// <param name="Actions">What a step depends on, or what an undo takes back.</param>
/// <param name="Edits">What it did to the document.</param>
internal sealed record WorkEvent(long Id, WorkEventKind Kind, string Author, IReadOnlyList<ActionRef> Actions, IReadOnlyList<Edit> Edits)
{
    /// <summary>The event before it, so that a missing one is noticed.</summary>
    public long Previous { get; init; }

    /// <summary>The oldest event that is still needed after this one.</summary>
    public long NeededFrom { get; init; }

    /// <summary>For a step, the versions of what it overwrote.</summary>
    public IReadOnlyList<Edit> Inverse { get; init; } = [];

    /// <summary>For a step, the elements whose namespace declarations it changed.</summary>
    public IReadOnlyList<Label> Rescoped { get; init; } = [];

    public static long NeededFromOf(byte[] stored)
    {
        var reader = new ByteReader(stored);
        reader.Number();
        return reader.Number();
    }

    public static WorkEvent Decode(byte[] stored)
    {
        var reader = new ByteReader(stored);
        var (id, neededFrom, previous, kind, author) = (reader.Number(), reader.Number(), reader.Number(), (WorkEventKind)reader.Byte(), reader.Text());
        var actions = new ActionRef[reader.Count()];
        for (int i = 0; i < actions.Length; i++)
            actions[i] = new(reader.Number(), reader.Int() - 1);
        var rescoped = new Label[reader.Count()];
        for (int i = 0; i < rescoped.Length; i++)
            rescoped[i] = new(reader.Bytes());
        return new(id, kind, author, actions, EditCodec.Read(ref reader)) { Previous = previous, NeededFrom = neededFrom, Rescoped = rescoped, Inverse = EditCodec.Read(ref reader) };
    }

    public byte[] Encode()
    {
        var writer = new ByteWriter(128);
        writer.Number(Id);
        writer.Number(NeededFrom);
        writer.Number(Previous);
        writer.Byte((byte)Kind);
        writer.Text(Author);
        writer.Number(Actions.Count);
        foreach (var (step, action) in Actions)
        {
            writer.Number(step);
            writer.Number(action + 1);
        }

        writer.Number(Rescoped.Count);
        foreach (var label in Rescoped)
            writer.Bytes(label.Bytes);
        EditCodec.Write(writer, Edits);
        EditCodec.Write(writer, Inverse);
        return writer.ToArray();
    }
}
