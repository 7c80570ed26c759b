namespace ActorXml.Core.Query;

/// <summary>A function of the prolog. Functions may call each other, so the body is set after all of them are known.</summary>
internal sealed class UserFunction(FunctionSyntax syntax, SequenceType?[] parameters, SequenceType? result)
{
    private readonly string[] _parameterLabels = [.. syntax.Parameters.Select(parameter => $"The argument ${parameter.Name} of {syntax.Name}()")];
    private readonly string _resultLabel = $"The result of {syntax.Name}()";

    public FunctionSyntax Syntax => syntax;

    public Expr Body { get; set; } = null!;

    /// <summary>The size of a call's frame. The parameters come first.</summary>
    public int Slots { get; set; }

    public Sequence Call(Run run, in Focus focus, Expr[] arguments, int offset)
    {
        run.Poll();
        run.EnsureStack(offset);
        long mark = run.Budget.Loose;
        var frame = new Slot[Slots];
        for (int i = 0; i < arguments.Length; i++)
        {
            var value = arguments[i].Evaluate(run, focus);
            frame[i] = run.At(arguments[i].Offset).NewSlot(parameters[i]?.Convert(value, _parameterLabels[i]) ?? value);
        }

        if (run.CallDepth >= run.Context.Limits.MaxQueryRecursion)
            throw run.At(offset).Error(ErrorCodes.Limit, $"Functions call each other more than {run.CallDepth} deep (MaxQueryRecursion).");
        var returned = run.InFrame(frame, Body, default);
        run.Budget.ReleaseTo(mark, returned);
        run.At(offset);
        return result?.Convert(returned, _resultLabel) ?? returned;
    }
}

internal sealed class UserCall(int offset, UserFunction function, Expr[] arguments) : Expr(offset, Needs.Of(arguments) | Need.Fresh)
{
    public override Sequence Evaluate(Run run, in Focus focus) => function.Call(run, focus, arguments, Offset);
}

/// <summary>A variable of the prolog. It is computed when it is first used.</summary>
internal sealed class GlobalVariable(VariableDeclarationSyntax syntax, SequenceType? type, int slot) : Primary(syntax.Name.Offset, default)
{
    private const long BeingComputed = -1;

    public Expr? Initializer { get; set; }

    /// <summary>Set if uses may take this path in the variable's place.</summary>
    public PathExpr? Shared { get; set; }

    public override Sequence Evaluate(Run run, in Focus focus) => run.Globals[slot].Stamp > 0 ? run.Globals[slot].Value : Compute(run);

    private Sequence Compute(Run run)
    {
        string name = syntax.Name.ToString();
        if (run.Globals[slot].Stamp == BeingComputed)
            throw Error(run, "XQDY0054", $"The variable ${name} depends on itself.");
        run.EnsureStack(Offset);
        run.Globals[slot] = new Slot(default, BeingComputed);
        try
        {
            long mark = run.Budget.Loose;
            if (!syntax.IsExternal || !SuppliedVariable.TryGet(run.At(Offset), name, out var value))
                value = run.InFrame(run.Globals, Initializer ?? throw Error(run, "XPDY0002", $"The external variable ${name} has no value."), run.FirstFocus);
            run.At(Offset);
            run.Globals[slot] = run.NewSlot(type is null ? value : syntax.IsExternal ? type.Convert(value, $"${name}") : type.Check(value, $"${name}"));
            var forWholeRun = default(QueryMemory.Holding);
            forWholeRun.Keep(run.Budget, mark, run.Globals[slot].Value);
            return run.Globals[slot].Value;
        }
        finally
        {
            if (run.Globals[slot].Stamp == BeingComputed)
                run.Globals[slot] = default;
        }
    }
}
