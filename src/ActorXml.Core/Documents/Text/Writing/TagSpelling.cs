namespace ActorXml.Core.Documents;

/// <summary>The steps of a spelling that are not about the value. Null is the regular form.</summary>
internal struct TagSpelling
{
    public string? Space;
    public string? EqualsSign;
    public string? EndTagSpace;
    public string? SelfClosed;
    public string? Padded;
    public bool OtherQuote;
    public bool Paired;
    public bool Defaulted;

    public static TagSpelling Of(ReadOnlySpan<byte> spelling)
    {
        TagSpelling tag = default;
        for (var steps = new SpellingReader(spelling); steps.Next();)
        {
            switch (steps.Op)
            {
                case SpellingOp.Space:
                    tag.Space = steps.Text;
                    break;
                case SpellingOp.EqualsSign:
                    tag.EqualsSign = steps.Text;
                    break;
                case SpellingOp.EndTagSpace:
                    tag.EndTagSpace = steps.Text;
                    break;
                case SpellingOp.SelfClosed:
                    tag.SelfClosed = steps.Text;
                    break;
                case SpellingOp.Padded:
                    tag.Padded = steps.Text;
                    break;
                default:
                    tag.OtherQuote |= steps.Op == SpellingOp.OtherQuote;
                    tag.Paired |= steps.Op == SpellingOp.Paired;
                    tag.Defaulted |= steps.Op == SpellingOp.Defaulted;
                    break;
            }
        }

        return tag;
    }
}
