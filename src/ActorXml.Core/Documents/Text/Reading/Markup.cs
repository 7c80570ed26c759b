namespace ActorXml.Core.Documents;

/// <summary>The constructs that content and DTD have in common.</summary>
internal static class Markup
{
    /// <summary>Reads the rest of a comment after its opening.</summary>
    public static void ReadComment(Scanner scanner, ValueBuilder value, TextStyle style)
    {
        value.AddLines(scanner.ReadUntil("--", "the comment"), style.LineEnd);
        if (!scanner.TrySkip('>'))
            throw scanner.Error("a comment cannot contain '--'", -2);
    }

    /// <summary>Reads the target of a processing instruction after its opening.</summary>
    public static ReadOnlySpan<char> ReadTarget(Scanner scanner)
    {
        var target = scanner.ReadName("the target of a processing instruction");
        if (target is "xml")
            throw scanner.Error("the XML declaration must be the very first thing in the file; remove what stands before it, even blank lines", -5);
        if (target.Equals("xml", StringComparison.OrdinalIgnoreCase))
            throw scanner.Error($"the target '{target}' is reserved; the XML declaration is written in lower case", -3);
        return target.Contains(':') ? throw scanner.Error("the target of a processing instruction cannot contain ':'", -target.Length) : target;
    }

    /// <summary>Reads the rest of a processing instruction after its target.</summary>
    public static void ReadInstruction(Scanner scanner, ValueBuilder value, TextStyle style)
    {
        if (!XmlChars.IsWhiteSpace(scanner.Peek()) && !scanner.StartsWith("?>"))
            throw scanner.Expected("white space or '?>' after the target");
        var rest = scanner.ReadUntil("?>", "the processing instruction");
        var data = rest.TrimStart(XmlChars.WhiteSpace);
        var space = rest[..^data.Length];
        if (scanner.Entity is null && !space.SequenceEqual(data.IsEmpty ? "" : " "))
            value.Steps.Step(SpellingOp.Space, space);
        value.AddLines(data, style.LineEnd);
    }

    /// <summary>Reads an attribute value after its opening quote, and normalises it as for the type CDATA.</summary>
    public static void ReadAttributeValue(InputStack input, char quote, ValueBuilder value, TextStyle style, TextEncoding encoding)
    {
        var home = input.Current;
        (int Start, string Reference) outermost = (0, "");
        while (true)
        {
            var scanner = input.Current;
            int stop = scanner.Rest.IndexOfAny(TextStyle.AttributeStops);
            value.Add(scanner.Take(stop < 0 ? scanner.Rest.Length : stop));
            int next = scanner.Peek();
            if (next == quote && scanner == home)
            {
                scanner.Skip(1);
                return;
            }

            if (next < 0)
            {
                if (scanner == home)
                    throw scanner.Expected("the closing quote of an attribute value");
                input.Pop();
                if (input.Current.Entity is null)
                    value.Spell(outermost.Start, outermost.Reference);
            }
            else if (next == '<')
            {
                throw scanner.Error("an attribute value cannot contain '<'; write it as &lt;, or add the closing quote if that is missing");
            }
            else if (stop >= 0)
            {
                var written = next == '&' ? References.Read(scanner) : scanner.ReadLineEndOrChar();
                int c = next == '&' ? References.CharacterOf(written) : XmlChars.IsWhiteSpace(next) ? ' ' : next;
                if (c >= 0 && scanner.Entity is null)
                {
                    value.Add(c, written, style.InAttribute(c, quote, encoding));
                }
                else if (c >= 0)
                {
                    value.Add(c);
                }
                else
                {
                    var entity = input.Resolve(written);
                    if (entity.Value is null)
                        throw scanner.Error($"an attribute value cannot refer to the external entity '{entity.Name}'", -written.Length);
                    if (scanner.Entity is null)
                        outermost = (value.Length, written.ToString());
                    input.Push(entity);
                }
            }
        }
    }
}
