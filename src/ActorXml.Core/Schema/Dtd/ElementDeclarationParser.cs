using ActorXml.Core.Documents;

namespace ActorXml.Core.Schema;

/// <summary>Reads an element declaration after its keyword.</summary>
internal sealed class ElementDeclarationParser(DtdTokens tokens, int maxNesting)
{
    private Scanner Scanner => tokens.Scanner;

    public DtdElement Read()
    {
        tokens.RequireSpace();
        string name = tokens.ReadName("the name of an element");
        tokens.RequireSpace();
        if (Scanner.TrySkip("EMPTY"))
            return new DtdElement(name, DtdContent.Empty, null);
        if (Scanner.TrySkip("ANY"))
            return new DtdElement(name, DtdContent.Any, null);
        if (!Scanner.TrySkip('('))
            throw Scanner.Expected("EMPTY, ANY or a content model in parentheses");
        tokens.SkipSpace();
        return Scanner.TrySkip("#PCDATA") ? new DtdElement(name, DtdContent.Mixed, ReadMixed()) : new DtdElement(name, DtdContent.Children, ReadChildren());
    }

    private ChoiceParticle ReadMixed()
    {
        var names = new List<Particle>();
        for (tokens.SkipSpace(); !Scanner.TrySkip(')'); tokens.SkipSpace())
        {
            Scanner.Expect('|', "or ')' in mixed content");
            tokens.SkipSpace();
            names.Add(new NameParticle(tokens.ReadName("the name of an element"), Occurrence.Once));
        }

        if (!Scanner.TrySkip('*') && names.Count > 0)
            throw Scanner.Expected("'*' after mixed content that names elements");
        return new ChoiceParticle(names, Occurrence.ZeroOrMore);
    }

    private Particle ReadChildren()
    {
        var outer = new Stack<(List<Particle> Items, int Separator)>();
        (List<Particle> Items, int Separator) group = ([], 0);
        while (true)
        {
            for (tokens.SkipSpace(); Scanner.TrySkip('('); tokens.SkipSpace())
            {
                outer.Push(group);
                group = ([], 0);
                if (outer.Count >= maxNesting)
                    throw Scanner.Error(LimitFaults.ModelNesting(maxNesting));
            }

            group.Items.Add(new NameParticle(tokens.ReadName("the name of an element or '('"), ReadOccurrence()));
            for (tokens.SkipSpace(); Scanner.TrySkip(')'); tokens.SkipSpace())
            {
                Particle closed = group.Separator == '|' ? new ChoiceParticle(group.Items, ReadOccurrence()) : new SequenceParticle(group.Items, ReadOccurrence());
                if (!outer.TryPop(out group))
                    return closed;
                group.Items.Add(closed);
            }

            int separator = Scanner.Peek();
            if (separator is not (',' or '|'))
                throw Scanner.Expected("',', '|' or ')' in a content model");
            if (group.Separator != 0 && group.Separator != separator)
                throw Scanner.Error("one group of a content model cannot have both ',' and '|'");
            group.Separator = Scanner.Take(1)[0];
        }
    }

    private Occurrence ReadOccurrence() =>
        Scanner.TrySkip('?') ? Occurrence.Optional : Scanner.TrySkip('*') ? Occurrence.ZeroOrMore : Scanner.TrySkip('+') ? Occurrence.OneOrMore : Occurrence.Once;
}
