using ActorXml.Core.Documents;

namespace ActorXml.Core.Query;

/// <summary>
/// The arguments of one call. Each is evaluated when the function asks for it, and converted by the rules of the running
/// language: XPath 1.0 takes the first node and converts anything, while XQuery checks the count and the type.
/// </summary>
internal readonly struct Arguments(FunctionCall call, Run run, Focus focus)
{
    public Run Run => run;

    public Focus Focus => focus.Item.IsNone && focus.Size == 0 ? throw Error("XPDY0002", "There is no context item here.") : focus;

    public int Count => call.Operands.Length;

    public Sequence this[int index] => Take(index, int.MaxValue);

    public Sequence Take(int index, int count)
    {
        var value = count == int.MaxValue ? call.Operands[index].Evaluate(run, focus) : call.Operands[index].Take(run, focus, count);
        run.At(call.Offset);
        return value;
    }

    public bool Stream(int index, PartReceiver receive) => call.Operands[index].Stream(run, focus, receive);

    /// <summary>Hands over an argument's items without keeping them, and gives their number. The receiver's errors point at the call.</summary>
    public long ForEach(int index, Action<Item> receive)
    {
        var (running, offset) = (run, call.Offset);
        long count = call.Operands[index].ForEach(run, focus, item =>
        {
            running.At(offset);
            receive(item);
        });
        run.At(offset);
        return count;
    }

    /// <summary>Whether the argument is sure to give only nodes.</summary>
    public bool IsNodes(int index) => call.Operands[index].Yields == Yields.Nodes;

    public bool Test(int index) => call.Operands[index].Test(run, focus);

    public bool Exists(int index) => call.Operands[index].Exists(run, focus);

    /// <summary>The argument's one item, or none.</summary>
    public Item Optional(int index)
    {
        var value = run.IsXPath1 ? Take(index, 1) : this[index];
        return value.Count <= 1 || run.IsXPath1 ? value.First : throw Mismatch(index, "at most one item", $"{value.Count} items");
    }

    public Item Atomic(int index) => Optional(index).Atomized();

    /// <summary>Any item as text.</summary>
    public string Stringified(int index) => run.IsXPath1 ? XPathValues.ToText(Optional(index)) : Optional(index).StringValue;

    /// <summary>Empty for the empty sequence.</summary>
    public string Text(int index) => run.IsXPath1 ? Stringified(index) : OptionalText(index) ?? "";

    /// <summary>The context item, where it stands in for the argument, may be of any type.</summary>
    public string TextOrContext(int index) => call.Operands[index] is ContextItem ? Stringified(index) : Text(index);

    /// <summary>For a pattern, a separator and the like, where a missing value must not pass for the empty string.</summary>
    public string RequiredText(int index) => run.IsXPath1 ? Stringified(index) : OptionalText(index) ?? throw Mismatch(index, "a string", "empty");

    public string? OptionalText(int index) =>
        Optional(index) is var item && item.IsNone ? null : item.IsText || item.IsNode ? item.StringValue : throw Mismatch(index, "a string", item.TypeName);

    /// <summary>One value of a type, or none.</summary>
    public Item Typed(int index, ItemType type) => Convert(index, Atomic(index), type);

    public Item Required(int index, ItemType type) => Typed(index, type) is { IsNone: false } item ? item : throw Mismatch(index, AtomicType.NameOf(type), "empty");

    public Item Convert(int index, Item item, ItemType type) =>
        item.IsNone || item.Type == type || item.Type == ItemType.Untyped || (item.IsDuration && type == ItemType.Duration)
            ? (item.IsNone ? item : Casts.To(type, item))
            : throw Mismatch(index, AtomicType.NameOf(type), item.TypeName);

    public IEnumerable<Item> Atomics(int index)
    {
        var running = run;
        return this[index].Items().Select(item =>
        {
            running.Poll();
            return item.Atomized();
        });
    }

    public double Double(int index)
    {
        var item = Atomic(index);
        return run.IsXPath1 ? XPathValues.ToNumber(item) : AsNumber(index, item) is { IsNone: false } number ? number.AsDouble : throw Mismatch(index, "a number", item.TypeName);
    }

    /// <summary>A number of any type, or none.</summary>
    public Item Number(int index) => run.IsXPath1 ? Item.OfXPathNumber(Double(index)) : AsNumber(index, Atomic(index));

    public Node? Node(int index) => Optional(index) is var item && (item.IsNode || item.IsNone) ? item.AsNode : throw Mismatch(index, "a node", item.TypeName);

    /// <summary>In XPath 1.0 a node-set, and in XQuery any sequence.</summary>
    public Sequence Collection(int index) =>
        this[index] is var value && (!run.IsXPath1 || value.Count > 1 || value.IsNodeSet) ? value : throw Mismatch(index, "a node-set", value.First.TypeName);

    public int CountOf(int index) => run.IsXPath1 && !IsNodes(index) ? Collection(index).Count : call.Operands[index].Count(run, focus);

    /// <summary>A whole number as the language has it.</summary>
    public Item Whole(long value) => run.IsXPath1 ? Item.OfXPathNumber(value) : Item.Of(value);

    /// <summary>Refuses to build a string that a loop has blown up.</summary>
    public void CheckLength(long length) => run.At(call.Offset).CheckLength(length);

    /// <summary>An optional last argument that names a collation must name the only one that there is.</summary>
    public void Collation(int index)
    {
        if (index < Count && RequiredText(index) != Parser.CodepointCollation)
            throw Error("FOCH0002", "Collations other than Unicode code points are not supported.");
    }

    public QueryException Error(string code, string reason) => call.Error(run, code, reason);

    public QueryException Mismatch(int index, string expected, string found) =>
        Error(ErrorCodes.Type, $"Argument {index + 1} of {call.Name}() must be {expected}, but is {found}.");

    private Item AsNumber(int index, Item item) =>
        item.IsNumeric || item.IsNone ? item
        : item.Type != ItemType.Untyped ? throw Mismatch(index, "a number", item.TypeName)
        : Item.Of(Numbers.ParseDouble(item.StringValue));
}
