using ActorXml.Core.Documents;

namespace ActorXml.Core.Query;

// Declarations of variables and functions, calls, and types.
internal sealed partial class Binder
{
    private readonly Dictionary<QName, GlobalVariable> _globals = [];
    private readonly Dictionary<(QName Name, int Arity), UserFunction> _functions = [];
    private string _functionNamespace = FunctionLibrary.Namespace;

    // While a function's body is bound, _slots counts in its frame, and this counts in the frame of the query.
    private int? _querySlots;

    private int NewGlobalSlot() => _querySlots is null ? _slots++ : _querySlots++.Value;

    private void Prolog(ModuleSyntax module)
    {
        _namespaces = _namespaces.SetItems(module.Namespaces.Select(declared => KeyValuePair.Create(declared.Prefix, declared.Uri)));
        _functionNamespace = module.DefaultFunctionNamespace ?? _functionNamespace;
        foreach (var variable in module.Variables)
        {
            if (!_globals.TryAdd(Expanded(variable.Name), new GlobalVariable(variable, TypeOf(variable.Type), NewGlobalSlot())))
                throw Error(variable.Name.Offset, "XQST0049", $"The variable ${variable.Name} is declared twice.");
        }

        foreach (var function in module.Functions)
        {
            var name = FunctionName(function.Name);
            if (name.Uri.Length == 0)
                throw Error(function.Name.Offset, "XQST0060", $"The function {function.Name}() needs a namespace. Name it local:{name.Local}.");
            if (name.Uri is FunctionLibrary.Namespace or FunctionLibrary.MathNamespace or AtomicType.Namespace or OuterNamespaces.SchemaInstances or QName.XmlUri)
                throw Error(function.Name.Offset, "XQST0045", $"The namespace of {function.Name}() is reserved. Name it local:{name.Local}.");
            var declared = new UserFunction(function, [.. function.Parameters.Select(parameter => TypeOf(parameter.Type))], TypeOf(function.Result));
            if (!_functions.TryAdd((name, function.Parameters.Count), declared))
                throw Error(function.Name.Offset, "XQST0034", $"The function {function.Name}() is declared twice.");
        }

        foreach (var variable in module.Variables.Where(variable => variable.Value is not null))
        {
            var global = _beingDeclared = _globals[Expanded(variable.Name)];
            global.Initializer = Bind(variable.Value!);
            global.Shared = variable is { IsExternal: false, Type: null } ? Shareable(global.Initializer) : null;
        }

        (_beingDeclared, _hasInitialFocus) = (null, false);
        foreach (var function in _functions.Values)
            FunctionBody(function);
        _hasInitialFocus = true;
    }

    private void FunctionBody(UserFunction function)
    {
        var syntax = function.Syntax;
        if (syntax.IsUpdating && syntax.Result is not null)
            throw Error(syntax.Name.Offset, "XUST0028", "An updating function cannot have a result type.");

        // A function may be called many times, so its body counts as a loop over its parameters.
        (_querySlots, _slots, _loop) = (_slots, 0, new Loop(0, MovesFocus: true));
        foreach (var parameter in syntax.Parameters)
        {
            if (_locals.ContainsKey(Expanded(parameter.Name)))
                throw Error(parameter.Name.Offset, "XQST0039", $"The parameter ${parameter.Name} is declared twice.");
            Declare(parameter.Name, _slots++, Yields.Anything);
        }

        function.Body = syntax.IsUpdating ? BindUpdating(syntax.Body) : Bind(syntax.Body);
        function.Slots = _slots;
        (_slots, _querySlots, _loop, _locals) = (_querySlots.Value, null, null, _locals.Clear());
    }

    private QName FunctionName(NameSyntax name) => name is { Prefix: "", Uri: null } ? new QName("", name.Local, _functionNamespace) : Expanded(name);

    private static CallSyntax FunctionNamed(string local, int offset, IReadOnlyList<Syntax> arguments) =>
        new(offset, new NameSyntax(offset, "", local, FunctionLibrary.Namespace), arguments);

    private Expr Call(CallSyntax call, bool mayUpdate)
    {
        var name = FunctionName(call.Name);
        if (_functions.TryGetValue((name, call.Arguments.Count), out var declared))
        {
            return declared.Syntax.IsUpdating && !mayUpdate ? throw Misplaced(call) : new UserCall(call.Offset, declared, Bind(call.Arguments));
        }

        if (name.Uri == AtomicType.Namespace && call.Arguments.Count == 1 && !IsXPath1)
            return TypeOperation(new TypeOperationSyntax(call.Offset, TypeOperator.CastAs, call.Arguments[0], new TypeSyntax(call.Name.ToString(), call.Name, null, Occurrence.Optional)));
        if (_functions.Keys.Any(key => key.Name == name))
            throw Error(call.Offset, "XPST0017", $"The function {call.Name}() is not declared with {call.Arguments.Count} parameters.");
        return BuiltIn(call, FunctionLibrary.Named(name));
    }

    private FunctionCall BuiltIn(CallSyntax call, Function? function)
    {
        if (function is null || (IsXPath1 && function.InXPath1 is null))
            throw Error(call.Offset, "XPST0017", $"The function {call.Name}() is not {(function is null ? "declared or supported" : "part of XPath 1.0; it needs XQuery")}.");

        int count = call.Arguments.Count, least = function.MinArguments, most = IsXPath1 ? function.InXPath1!.Value : function.MaxArguments;
        if (count < least || count > most)
        {
            string takes = least == most ? $"{least}" : most == int.MaxValue ? $"{least} or more" : $"{least} to {most}";
            throw Error(call.Offset, "XPST0017", $"The function {call.Name}() takes {takes} argument{(most == 1 && least == 1 ? "" : "s")}, not {count}.");
        }

        var arguments = Bind(call.Arguments);
        if (function.Name is "min" or "max" && count == 1)
            arguments[0] = Extremes(arguments[0], greatest: function.Name == "max", call.Arguments[0].Span);
        return new FunctionCall(call.Offset, function, function.DefaultsToContext && count == least ? [.. arguments, Context(call.Offset)] : arguments);
    }

    private TypeOperation TypeOperation(TypeOperationSyntax syntax)
    {
        var type = TypeOf(syntax.Type)!;
        if (syntax.Operator >= TypeOperator.CastableAs && type.Atomic!.Local == "anyAtomicType")
            throw Error(syntax.Offset, "XPST0080", "Nothing can be cast to xs:anyAtomicType.");
        return new TypeOperation(syntax.Offset, syntax.Operator, Bind(syntax.Operand), type, new NameScope(_namespaces));
    }

    private SequenceType? TypeOf(TypeSyntax? type) =>
        type is null ? null : new SequenceType(type.Text, type.Atomic is { } name ? AtomicTypeOf(name) : null, type.Node is null ? null : Test(type.Node), type.Occurrence);

    private AtomicType AtomicTypeOf(NameSyntax name) =>
        (Resolve(name, isElement: true).Uri == AtomicType.Namespace ? AtomicType.Named(name.Local) : null)
        ?? throw Error(name.Offset, "XPST0051", $"The type {name} is not known or not supported.");
}
