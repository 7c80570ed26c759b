using System.Xml.Linq;

namespace ActorXml.Core.Tests.Comparing;

/// <summary>Makes documents, and changes them as an author would. Every word and value is new, so each can be traced through a merge.</summary>
internal sealed class RandomEdits(int seed)
{
    private readonly Random _random = new(seed);
    private int _last;

    /// <summary>Whether its elements have IDs.</summary>
    public bool HasIds { get; } = seed % 2 == 0;

    /// <summary>Whether its lists hold elements that are nothing but a key.</summary>
    public bool HasBareKeys { get; } = seed % 4 == 1;

    public bool HasMoved { get; private set; }

    public XElement Element(int depth = 0)
    {
        if (HasBareKeys && depth > 0 && !Chance(4))
            return new("file", new XAttribute("name", Word()));
        var element = new XElement(Pick(["a", "b", "item"]), HasIds ? new XAttribute("id", Word()) : null, new XAttribute("n", Word()), Chance(2) ? new XAttribute("m", Word()) : null);
        if (depth == 0 || (depth < 3 && Chance(2)))
            element.Add(Enumerable.Range(0, depth == 0 ? 6 : _random.Next(4)).Select(_ => Chance(8) ? new XComment(Words()) : (XNode)Element(depth + 1)));
        else if (Chance(2))
            element.Add(Words(), depth < 3 && Chance(3) ? new object[] { " ", Element(3), " " + Words() } : null);
        return element;
    }

    public XElement Changed(XElement original)
    {
        var root = new XElement(original);
        for (int edits = 1 + _random.Next(3); edits > 0; edits--)
            Edit(root);
        return root;
    }

    private void Edit(XElement root)
    {
        var element = Pick([.. root.DescendantsAndSelf()]);
        switch (_random.Next(8))
        {
            case 0:
                element.SetAttributeValue(element.Name == "file" ? "name" : Pick(["n", "m", "o"]), Word());
                break;
            case 1:
                element.Attribute("m")?.Remove();
                break;
            case 2 when element != root:
                element.Remove();
                break;
            case 3 when element != root:
                element.AddAfterSelf(Element(2));
                break;
            case 4 when root.Descendants().Except(element.DescendantsAndSelf()).ToArray() is [_, ..] others:
                element.Remove();
                Pick(others).AddBeforeSelf(element);
                HasMoved = true;
                break;
            case 5 when element != root:
                element.ReplaceWith(new XElement("wrap", new XAttribute("n", Word()), element));
                HasMoved = true;
                break;
            case 6 or 7 when root.DescendantNodes().OfType<XText>().Where(text => text.Value.Trim().Length > 0).ToArray() is [_, ..] texts:
                var text = Pick(texts);
                string word = Pick(text.Value.Split(' ', StringSplitOptions.RemoveEmptyEntries));
                text.Value = text.Value.Replace(word, Chance(2) ? Word() : $"{word} {Word()}");
                break;
        }
    }

    private T Pick<T>(T[] choices) => choices[_random.Next(choices.Length)];

    private bool Chance(int oneIn) => _random.Next(oneIn) == 0;

    private string Word() => $"w{++_last}w";

    private string Words() => string.Join(' ', Enumerable.Range(0, 1 + _random.Next(5)).Select(_ => Word()));
}
