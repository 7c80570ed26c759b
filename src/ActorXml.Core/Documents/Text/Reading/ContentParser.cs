using ActorXml.Core.Schema;

namespace ActorXml.Core.Documents;

/// <summary>
/// Reads an element, or the content of an entity, in one loop without recursion. Text, references and CDATA sections
/// gather into one text node. Only the document's own characters get a spelling: an entity is written as its reference.
/// </summary>
internal sealed class ContentParser(InputStack input, SourceNames names, TextStyle style, TextEncoding encoding, INodeSink sink)
{
    private readonly TagParser _tags = new(input, names, style, encoding, sink);
    private readonly ValueBuilder _value = new(input);
    private readonly Dictionary<DtdEntity, EntityExpansion> _expansions = new(ReferenceEqualityComparer.Instance);

    // The mark of an entity that starts with markup, until that node takes it.
    private byte[]? _mark;

    public string? RootName => _tags.RootName;

    /// <summary>Reads the element at the cursor.</summary>
    public void ReadRoot()
    {
        input.Current.Skip(1);
        _tags.ReadStartTag([]);
        while (_tags.Depth > 0)
            ReadNext();
    }

    /// <summary>Reads a comment or processing instruction, if one is at the cursor.</summary>
    public bool TryReadCommentOrInstruction()
    {
        var scanner = input.Current;
        bool isComment = scanner.TrySkip("<!--");
        if (!isComment && !scanner.TrySkip("<?"))
            return false;

        ReportText();
        _value.Steps.Raw(TakeMark());
        var name = isComment ? QName.None : names.Of(Markup.ReadTarget(scanner), scanner).Unresolved;
        if (isComment)
            Markup.ReadComment(scanner, _value, style);
        else
            Markup.ReadInstruction(scanner, _value, style);
        sink.AddLeaf(isComment ? NodeKind.Comment : NodeKind.ProcessingInstruction, name, _value.Value, _value.Steps.Written);
        _value.Clear();
        return true;
    }

    private void ReadNext()
    {
        var scanner = input.Current;
        int next = scanner.Peek();
        if (next == '<')
        {
            ReadMarkup(scanner);
        }
        else if (next == '&')
        {
            ReadReference(scanner);
        }
        else if (next >= 0)
        {
            ReadText(scanner);
        }
        else if (_tags.Innermost is { } open && open.Source == scanner)
        {
            throw scanner.Expected($"the end tag </{Scanner.Excerpt(open.Name)}>");
        }
        else
        {
            input.Pop();
        }
    }

    private void ReadMarkup(Scanner scanner)
    {
        int second = scanner.Peek(1);
        if (second is not ('!' or '?'))
        {
            ReportText();
            scanner.Skip(second == '/' ? 2 : 1);
            if (second == '/')
                _tags.ReadEndTag();
            else
                _tags.ReadStartTag(TakeMark());
        }
        else if (scanner.TrySkip("<![CDATA["))
        {
            if (scanner.Entity is null)
                _value.StepsHere().Step(SpellingOp.OpenCData);
            _value.AddLines(scanner.ReadUntil("]]>", "the CDATA section"), style.LineEnd);
            if (scanner.Entity is null)
                _value.EndSection();
        }
        else if (!TryReadCommentOrInstruction())
        {
            throw scanner.Error("within an element, '<!' can only start a comment (<!--) or a CDATA section (<![CDATA[)");
        }
    }

    private void ReadText(Scanner scanner)
    {
        int stop = scanner.Rest.IndexOfAny(style.TextStops);
        if (stop != 0)
        {
            _value.Add(scanner.Take(stop < 0 ? scanner.Rest.Length : stop));
        }
        else if (scanner.Peek() == ']' && scanner.StartsWith("]]>"))
        {
            throw scanner.Error("text cannot contain ']]>'; write the '>' as &gt;");
        }
        else if (scanner.Entity is null)
        {
            var written = scanner.ReadLineEndOrChar();
            char c = written[0] == '\r' ? '\n' : written[0];
            _value.Add(c, written, style.InText(c, encoding));
        }
        else
        {
            _value.Add(scanner.Take(1));
        }
    }

    private void ReadReference(Scanner scanner)
    {
        var reference = References.Read(scanner);
        int c = References.CharacterOf(reference);
        if (scanner.Entity is not null)
        {
            if (c >= 0)
                _value.Add(c);
            else
                input.Push(input.Resolve(reference));
            return;
        }

        if (c >= 0)
        {
            _value.Add(c, reference, style.InText(c, encoding));
            return;
        }

        var entity = input.Resolve(reference);
        if (!_expansions.TryGetValue(entity, out var expansion))
            _expansions[entity] = expansion = Expand(entity);
        if (expansion.Text is { } text)
        {
            input.Charge(expansion.Cost);
            _value.Add(text);
            _value.Spell(_value.Length - text.Length, reference);
            return;
        }

        if (expansion.StartsWithText)
            _value.StepsHere().Raw(expansion.Mark);
        else
            _mark = expansion.Mark;
        input.Push(entity);
    }

    // The trial reading counts against the limit while it lasts, so an entity bomb is refused before any of it is stored.
    private EntityExpansion Expand(DtdEntity entity)
    {
        using var collector = new EntityExpansion.Collector();
        var trial = new ContentParser(input, names, style, encoding, collector);
        var (home, before) = (input.Current, input.Expanded);
        for (input.Push(entity); input.Current != home;)
            trial.ReadNext();
        trial.ReportText();
        (long cost, input.Expanded) = (input.Expanded - before, before);
        return collector.Finish(entity.Name, cost);
    }

    private byte[]? TakeMark()
    {
        (var mark, _mark) = (_mark, null);
        return mark;
    }

    // An empty CDATA section or a reference to an empty entity has a spelling but no value, which makes it trivia.
    private void ReportText()
    {
        if (_value.Length == 0 && _value.Steps.Length == 0)
            return;
        sink.AddLeaf(_value.Length > 0 ? NodeKind.Text : NodeKind.Trivia, QName.None, _value.Value, _value.Steps.Written);
        _value.Clear();
    }
}
