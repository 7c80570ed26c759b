using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace ActorXml.Core.Documents;

/// <summary>Reads start and end tags: attributes, DTD defaults, namespaces, nesting, and the spelling of all that.</summary>
internal sealed class TagParser(InputStack input, SourceNames names, TextStyle style, TextEncoding encoding, INodeSink sink)
{
    // Defaults multiply like entities do, so what a tag of the document gets beyond this counts as expansion.
    private const int FreeDefaultLength = 512;

    private readonly Stack<OpenElement> _open = new();
    private readonly List<Attribute> _attributes = [];
    private readonly HashSet<(string Local, string Uri)> _prefixed = [];
    private readonly ValueBuilder _values = new(input);

    // The spellings of the open elements, end to end.
    private readonly ByteWriter _spellings = new();
    private long _tag;

    public int Depth => _open.Count;

    /// <summary>The innermost open element and the source of its start tag.</summary>
    public (string Name, Scanner Source)? Innermost => _open.TryPeek(out var open) ? (open.Name.Text, open.Source) : null;

    public string? RootName { get; private set; }

    /// <summary>Reads a start tag after its opening bracket. The element's spelling begins with the given steps.</summary>
    [MethodImpl(Hot.PerNode)]
    public void ReadStartTag(ReadOnlySpan<byte> firstSteps)
    {
        var scanner = input.Current;
        var name = names.Of(scanner.ReadName("the name of an element (a plain '<' is written &lt;)"), scanner);
        RootName ??= name.Text;
        if (Depth >= input.Limits.MaxDepth)
            throw scanner.Error(LimitFaults.Depth(input.Limits.MaxDepth));
        var element = new OpenElement(name, scanner, names.Scope, _spellings.Length);
        _spellings.Raw(firstSteps);
        _tag = names.NextTag();
        _attributes.Clear();
        _values.Clear();

        int space;
        while ((space = scanner.EndOfSpace(0)) > 0 && XmlChars.IsNameStart(scanner.Peek(space)))
            ReadAttribute(scanner, space, name.Rules);

        bool selfClosed = scanner.Peek(space) == '/';
        var before = scanner.Take(space);
        if (scanner.Entity is null && selfClosed && !(style.SpaceBeforeSlash is { } regular && before.SequenceEqual(regular)))
            _spellings.Step(SpellingOp.SelfClosed, before);
        else if (scanner.Entity is null && !selfClosed && space > 0)
            _spellings.Step(SpellingOp.Space, before);
        scanner.Skip(selfClosed ? 1 : 0);
        if (!scanner.TrySkip('>'))
            throw scanner.Expected(selfClosed ? "'>' after '/'" : space > 0 ? "an attribute or the end of the tag" : "white space or the end of the tag");

        if (name.Rules is { } rules)
            AddDefaults(rules, scanner);
        Report(name, scanner);
        if (selfClosed)
        {
            Close(element);
            return;
        }

        if (scanner.Entity is null && style.EmptyForm != EmptyElementForm.Paired && scanner.Peek() == '<' && scanner.Peek(1) == '/')
            _spellings.Step(SpellingOp.Paired);
        _open.Push(element);
    }

    /// <summary>Reads an end tag after its slash.</summary>
    public void ReadEndTag()
    {
        var scanner = input.Current;
        var name = scanner.ReadName("the name in an end tag");
        if (!_open.TryPop(out var element) || element.Source != scanner)
            throw scanner.Error($"the end tag </{Scanner.Excerpt(name)}> has no start tag{(scanner.Entity is null ? "" : " in the same entity")}", -name.Length - 2);
        if (!name.SequenceEqual(element.Name.Text))
            throw scanner.Error($"the end tag </{Scanner.Excerpt(name)}> does not match the start tag <{Scanner.Excerpt(element.Name.Text)}>", -name.Length - 2);
        var space = scanner.ReadSpace();
        if (!space.IsEmpty && scanner.Entity is null)
            _spellings.Step(SpellingOp.EndTagSpace, space);
        scanner.Expect('>', "to close the end tag");
        Close(element);
    }

    private void Close(OpenElement element)
    {
        sink.CloseElement(_spellings.Written[element.SpellingStart..]);
        _spellings.Length = element.SpellingStart;
        names.LeaveScope(element.Scope);
    }

    [MethodImpl(Hot.PerNode)]
    private void ReadAttribute(Scanner scanner, int spaceLength, ElementRules? rules)
    {
        bool spelt = scanner.Entity is null;
        var space = scanner.Take(spaceLength);
        if (spelt && space is not " ")
            _values.Steps.Step(SpellingOp.Space, space);

        var name = names.Of(scanner.ReadName("the name of an attribute"), scanner);
        if (name.LastTag == _tag)
            throw scanner.Error($"the attribute '{name.Text}' appears twice", -name.Text.Length);
        name.LastTag = _tag;

        int sign = scanner.EndOfSpace(0);
        if (scanner.Peek(sign) != '=')
            throw scanner.Error($"the attribute '{name.Text}' has no '=' and value", -name.Text.Length);
        var equals = scanner.Take(scanner.EndOfSpace(sign + 1));
        if (spelt && equals.Length > 1)
            _values.Steps.Step(SpellingOp.EqualsSign, equals);

        if (scanner.Peek() is not ('"' or '\''))
            throw scanner.Expected($"the value of '{name.Text}' in quotes");
        char quote = scanner.Take(1)[0];
        if (spelt && quote != style.Quote)
            _values.Steps.Step(SpellingOp.OtherQuote);

        _values.StartNext();
        if (rules?.Of(name.Unresolved) is { Collapses: true })
            ReadCollapsingValue(scanner, quote);
        else
            Markup.ReadAttributeValue(input, quote, _values, style, encoding);
        _attributes.Add(new Attribute(name, _values.Length, _values.Steps.Length));
    }

    private void ReadCollapsingValue(Scanner scanner, char quote)
    {
        var (start, steps) = (_values.Length, _values.Steps.Length);
        scanner.StartRecording();
        Markup.ReadAttributeValue(input, quote, _values, style, encoding);
        var written = scanner.StopRecording();
        if (!XmlChars.HasSpareSpaces(_values.Value[start..]))
            return;

        string collapsed = XmlChars.CollapseSpaces(_values.Value[start..].ToString());
        _values.Rewind(steps);
        _values.Add(collapsed);
        if (scanner.Entity is null)
            _values.Steps.Step(SpellingOp.Padded, written.ToString(0, written.Length - 1));
    }

    private void AddDefaults(ElementRules rules, Scanner scanner)
    {
        long supplied = 0;
        foreach (var rule in rules.Defaults)
        {
            var name = names.Of(rule.Name.ToString(), scanner);
            if (name.LastTag == _tag)
                continue;
            supplied += name.Text.Length + rule.Default!.Length;
            _values.StartNext();
            _values.Add(rule.Default);
            _values.Steps.Step(SpellingOp.Defaulted);
            _attributes.Add(new Attribute(name, _values.Length, _values.Steps.Length));
        }

        input.Charge(scanner.Entity is null ? Math.Max(0, supplied - FreeDefaultLength) : supplied);
    }

    [MethodImpl(Hot.PerNode)]
    private void Report(SourceName element, Scanner scanner)
    {
        var attributes = CollectionsMarshal.AsSpan(_attributes);
        for (int i = 0; i < attributes.Length; i++)
        {
            if (attributes[i].Name.Declares is { } prefix)
                names.Declare(prefix.Local, _values.Value[(i == 0 ? 0 : attributes[i - 1].ValueEnd)..attributes[i].ValueEnd], scanner);
        }

        sink.OpenElement(Resolve(element, scanner));
        _prefixed.Clear();
        Attribute previous = default;
        foreach (var attribute in attributes)
        {
            var name = attribute.Name.Declares ?? attribute.Name.Unresolved;
            if (name.Prefix.Length > 0)
            {
                name = Resolve(attribute.Name, scanner);
                if (attributes.Length > 1 && !_prefixed.Add((name.Local, name.Uri)))
                    throw scanner.Error($"the attribute '{name.Local}' of the namespace '{name.Uri}' appears twice", -1);
            }

            sink.AddLeaf(
                attribute.Name.Declares is null ? NodeKind.Attribute : NodeKind.Namespace,
                name,
                _values.Value[previous.ValueEnd..attribute.ValueEnd],
                _values.Steps.Written[previous.StepsEnd..attribute.StepsEnd]);
            previous = attribute;
        }
    }

    private static QName Resolve(SourceName name, Scanner scanner) =>
        name.Resolve() ?? throw scanner.Error($"the prefix of '{name.Text}' is not declared; add xmlns:{name.Unresolved.Prefix}=\"...\" to this element or one above it", -1);

    private readonly record struct OpenElement(SourceName Name, Scanner Source, int Scope, int SpellingStart);

    private readonly record struct Attribute(SourceName Name, int ValueEnd, int StepsEnd);
}
