namespace ActorXml.Core.Query;

// Updating expressions. An expression either gives a value or makes updates, never both.
internal sealed partial class Binder
{
    /// <summary>The expressions, at any depth, whose results together are this one's result.</summary>
    private static IEnumerable<Syntax> Outcomes(Syntax top)
    {
        var pending = new Stack<Syntax>([top]);
        while (pending.TryPop(out var syntax))
        {
            var inner = syntax switch
            {
                SequenceSyntax sequence => sequence.Items,
                FlworSyntax flwor => [flwor.Result],
                IfSyntax branch => [branch.Then, branch.Else],
                SwitchSyntax branch => branch.Cases.Select(one => one.Result),
                _ => null,
            };
            if (inner is null)
                yield return syntax;
            foreach (var part in inner?.Reverse() ?? [])
                pending.Push(part);
        }
    }

    private bool IsUpdate(Syntax syntax) =>
        syntax is UpdateSyntax || (syntax is CallSyntax call && _functions.GetValueOrDefault((FunctionName(call.Name), call.Arguments.Count)) is { Syntax.IsUpdating: true });

    /// <summary>Whether the expression gives no value: it updates, is empty or raises an error.</summary>
    private bool GivesNoValue(Syntax outcome) =>
        IsUpdate(outcome) || (outcome is CallSyntax call && FunctionName(call.Name) is { Local: "error", Uri: FunctionLibrary.Namespace });

    private Expr BindUpdating(Syntax syntax)
    {
        var bound = Bind(syntax, mayUpdate: true);
        if (Outcomes(syntax).FirstOrDefault(outcome => !GivesNoValue(outcome)) is not { } value)
            return bound;
        throw Outcomes(syntax).Any(IsUpdate)
            ? Error(value.Offset, "XUST0001", "An expression that gives a value cannot stand beside one that updates.")
            : Error(value.Offset, "XUST0002", "An update is expected here, but this expression gives a value.");
    }

    private QueryException Misplaced(Syntax update) => Error(update.Offset, "XUST0001", "An update cannot stand where a value is needed.");

    private UpdateExpr Update(UpdateSyntax syntax)
    {
        var target = Bind(syntax.Target);
        var source = syntax.Source is null ? null : Bind(syntax.Source);
        return new UpdateExpr(syntax.Offset, syntax.Kind, target, source, new NodeName(null, source, new NameScope(_namespaces)));
    }

    private TransformExpr Transform(TransformSyntax syntax)
    {
        var (outer, firstSlot) = (_locals, _slots);
        List<(int Slot, Expr Source)> copies = [];
        foreach (var copy in syntax.Copies)
        {
            var source = Bind(copy.Value);
            copies.Add((Declare(copy.Variable, _slots++, Yields.Nodes), source));
        }

        Expr modify = BindUpdating(syntax.Modify), result = Bind(syntax.Result);
        _locals = outer;
        var needs = Needs.Of([modify, result, .. copies.Select(copy => copy.Source)]).Below(firstSlot) | Need.Fresh;
        return new TransformExpr(syntax.Offset, needs, [.. copies], modify, result);
    }
}
