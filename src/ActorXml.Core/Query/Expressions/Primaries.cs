namespace ActorXml.Core.Query;

/// <summary>An expression that costs nothing to evaluate again.</summary>
internal abstract class Primary(int offset, Needs needs, Yields yields = Yields.Anything) : Expr(offset, needs, yields);

internal sealed class Constant(int offset, Item value)
    : Primary(offset, default, value.IsNumeric ? Yields.Number : value.IsNone ? Yields.Nodes : Yields.Text)
{
    public Item Value => value;

    public override Sequence Evaluate(Run run, in Focus focus) => value;
}

internal sealed class LocalVariable(int offset, int slot, Yields yields) : Primary(offset, new Needs(Need.None, [slot]), yields)
{
    public int Slot => slot;

    /// <summary>For the variable of a let clause, the expression that it stands for.</summary>
    public Expr? Definition { get; init; }

    public override Sequence Evaluate(Run run, in Focus focus) => run.Frame[slot].Value;
}

/// <summary>A variable that the caller supplies without the query declaring it.</summary>
internal sealed class SuppliedVariable(int offset, string name, int slot) : Primary(offset, default)
{
    public static bool TryGet(Run run, string name, out Sequence value)
    {
        var variables = run.Context.Variables;
        int found = variables.Count - 1;
        while (found >= 0 && variables[found].Key != name)
            found--;
        value = found < 0 ? default : ClrValues.ToSequence(name, variables[found].Value);
        return found >= 0;
    }

    /// <summary>Called before the query runs, so that a misspelled name is refused whatever the data.</summary>
    public void Load(Run run) =>
        run.Globals[slot] = TryGet(run.At(Offset), name, out var value) ? run.NewSlot(value) : throw Error(run, "XPST0008", $"The variable ${name} has no value.");

    public string Name => name;

    public SuppliedVariable At(int other) => new(other, name, slot);

    public override Sequence Evaluate(Run run, in Focus focus) => run.Globals[slot].Value;
}

internal sealed class ContextItem(int offset, Yields yields) : Primary(offset, Need.Item, yields)
{
    public override Sequence Evaluate(Run run, in Focus focus) =>
        focus.Item.IsNone ? throw Error(run, "XPDY0002", "There is no context item here. Pass the node to the function as an argument.") : focus.Item;
}

internal sealed class ContextRoot(int offset) : Primary(offset, Need.Root, Yields.Nodes)
{
    public override Sequence Evaluate(Run run, in Focus focus)
    {
        var root = focus.Item.AsNode?.Root
            ?? throw Error(run, focus.Item.IsNone ? "XPDY0002" : "XPTY0020", $"A path that starts with '/' needs a context node, but there is {focus.Item.TypeName}.");
        return run.IsXPath1 || root.Kind == Documents.NodeKind.Document
            ? Item.Of(root)
            : throw Error(run, "XPDY0050", "A path that starts with '/' needs a context node that is in a document.");
    }
}

/// <summary>The context item or its root as the query's body has them, wherever this stands.</summary>
internal sealed class AtInitialFocus(Expr inner) : Primary(inner.Offset, default, inner.Yields)
{
    public override Sequence Evaluate(Run run, in Focus focus) => inner.Evaluate(run, run.FirstFocus);
}

/// <summary>Stands at intervals in a deep expression, so that it is refused before the stack runs out.</summary>
internal sealed class StackCheck(Expr inner) : Expr(inner.Offset, inner.Needs, inner.Yields)
{
    public const int Interval = 24;

    public Expr Inner => inner;

    public override bool Streams { get; } = inner.Streams;

    public override bool IsSorted { get; } = inner.IsSorted;

    public override Sequence Evaluate(Run run, in Focus focus)
    {
        run.EnsureStack(Offset);
        return inner.Evaluate(run, focus);
    }

    /// <summary>A part comes back up through the receivers while the calls that went down are still on the stack.</summary>
    public override bool Stream(Run run, in Focus focus, PartReceiver receive)
    {
        run.EnsureStack(Offset);
        return inner.Stream(run, focus, part =>
        {
            run.EnsureStack(Offset);
            return receive(part);
        });
    }
}
