namespace ActorXml.Core.Query;

internal sealed class TypeOperation(int offset, TypeOperator operation, Expr operand, SequenceType type, NameScope names)
    : Expr(offset, operand.Needs, operation is TypeOperator.InstanceOf or TypeOperator.CastableAs ? Yields.Boolean : Yields.Anything)
{
    public Expr Operand => operand;

    /// <summary>Null unless it is a cast.</summary>
    public AtomicType? CastsTo => operation == TypeOperator.CastAs ? type.Atomic : null;

    public override Sequence Evaluate(Run run, in Focus focus)
    {
        var value = operand.Evaluate(run, focus);
        run.At(Offset);
        return operation switch
        {
            TypeOperator.InstanceOf => Item.Of(type.Matches(value)),
            TypeOperator.TreatAs => type.Check(value, "The value", "XPDY0050"),
            TypeOperator.CastAs => Cast(run, value),
            _ => Item.Of(CanCast(run, value)),
        };
    }

    private Item Cast(Run run, in Sequence value)
    {
        if (value.Count > 1 || (value.IsEmpty && type.Occurrence == Occurrence.One))
            throw Error(run, ErrorCodes.Type, $"A cast to {type.Text} takes one item, not {value.Count}.");
        var item = value.First.Atomized();
        return item.IsNone ? item
            : type.Atomic!.Type == ItemType.QName && item.Type is ItemType.String or ItemType.Untyped ? Item.Of(names.Resolve(run, item, isElement: true, ErrorCodes.InvalidValue, "FONS0004"))
            : Casts.To(type.Atomic, item);
    }

    private bool CanCast(Run run, in Sequence value)
    {
        try
        {
            Cast(run, value);
            return true;
        }
        catch (QueryException)
        {
            return false;
        }
    }
}
