namespace ActorXml.Core.Documents;

/// <summary>Writes the nodes of a document as their spellings and the document's style say.</summary>
internal sealed class DocumentWriter(TextOutput output, DocumentFormat format, EntityRestorer entities)
{
    private readonly ValueWriter _values = new(output, format.Style, entities);
    private readonly Utf16Buffer _buffer = new();
    private readonly Stack<(QName Name, TagSpelling Tag)> _open = new();

    // Whether the innermost start tag still lacks its end, which depends on whether a child follows.
    private bool _inStartTag;
    private bool _doctypeWritten;

    public void Write(INodeStream nodes)
    {
        while (nodes.Read())
        {
            var kind = nodes.Kind;
            var spelling = nodes.Spelling;
            var value = kind == NodeKind.Element ? [] : _buffer.Decode(nodes.Utf8Value);
            if (kind.IsInTag())
            {
                WriteAttribute(kind, nodes.Name, value, spelling);
                continue;
            }

            CloseDownTo(nodes.Depth);
            EndStartTag();
            if (spelling is [(byte)SpellingOp.Doctype])
                WriteDoctype();
            else if (kind is NodeKind.Text or NodeKind.Trivia)
                _values.WriteText(value, spelling);
            else
                WriteMarkup(kind, nodes.Name, value, spelling);
        }

        CloseDownTo(0);
        entities.GiveUp();
        output.Finish();
    }

    private void WriteMarkup(NodeKind kind, QName name, ReadOnlySpan<char> value, ReadOnlySpan<byte> spelling)
    {
        // A new root may have been put before the DOCTYPE's place.
        if (kind == NodeKind.Element && _open.Count == 0)
            WriteDoctype();

        // No reference can stand outside the root, where an edit may have moved a node of an entity.
        var first = new SpellingReader(spelling);
        if (_open.Count == 0)
            entities.GiveUp();
        else if (first.Next() && first.Op == SpellingOp.Entity)
            entities.Start(first);

        if (kind == NodeKind.Element)
        {
            output.Write('<');
            output.Write(name);
            _open.Push((name, spelling.IsEmpty ? default : TagSpelling.Of(spelling)));
            _inStartTag = true;
        }
        else if (kind == NodeKind.Comment)
        {
            output.Write("<!--");
            _values.WriteUnescaped(value, spelling);
            output.Write("-->");
        }
        else
        {
            output.Write("<?");
            output.Write(name);
            output.Write(TagSpelling.Of(spelling).Space ?? (value.IsEmpty ? "" : " "));
            _values.WriteUnescaped(value, spelling);
            output.Write("?>");
        }

        entities.AfterNode(kind, name, value);
    }

    private void WriteDoctype()
    {
        if (!_doctypeWritten)
            output.Write(format.Doctype);
        _doctypeWritten = true;
    }

    private void WriteAttribute(NodeKind kind, QName name, ReadOnlySpan<char> value, ReadOnlySpan<byte> spelling)
    {
        var tag = spelling.IsEmpty ? default : TagSpelling.Of(spelling);
        var written = kind == NodeKind.Attribute ? name : name.Local.Length == 0 ? new QName("xmlns") : new QName("xmlns", name.Local, "");
        var rule = tag.Defaulted || tag.Padded is not null ? format.Rules.Of(_open.Peek().Name)?.Of(written) : null;
        if (!tag.Defaulted || rule?.Default is not { } supplied || !value.SequenceEqual(supplied))
        {
            char quote = tag.OtherQuote ? format.Style.OtherQuote : format.Style.Quote;
            output.Write(tag.Space ?? " ");
            output.Write(written);
            output.Write(tag.EqualsSign ?? "=");
            output.Write(quote);
            if (tag.Padded is { } padded && rule is { Collapses: true } && output.Encoding.IndexOfUnwritable(padded) < 0)
                output.Write(padded);
            else
                _values.WriteAttribute(value, spelling, quote);
            output.Write(quote);
        }

        entities.AfterNode(kind, name, value, tag.Defaulted);
    }

    private void EndStartTag()
    {
        if (!_inStartTag)
            return;
        output.Write(_open.Peek().Tag.Space);
        output.Write('>');
        _inStartTag = false;
    }

    private void CloseDownTo(int depth)
    {
        for (; _open.Count > depth; _open.Pop())
        {
            var (name, tag) = _open.Peek();
            if (_inStartTag && SpaceBeforeSlash(tag) is { } space)
            {
                output.Write(space);
                output.Write("/>");
                _inStartTag = false;
            }
            else
            {
                EndStartTag();
                output.Write("</");
                output.Write(name);
                output.Write(tag.EndTagSpace);
                output.Write('>');
            }

            entities.AfterEndTag();
        }
    }

    /// <summary>Null if the empty element gets an end tag.</summary>
    private string? SpaceBeforeSlash(in TagSpelling tag) =>
        tag.SelfClosed ?? (tag.Paired || tag.Space is not null || tag.EndTagSpace is not null ? null : format.Style.SpaceBeforeSlash);
}
