using System.Diagnostics.CodeAnalysis;
using System.Xml.Linq;
using ActorXml.Lab.Scripts;

namespace ActorXml.Lab.Checking;

/// <summary>
/// What each edit means, on an XDocument. A method refuses the edit or gives the action that makes it, so a statement with
/// many targets is refused before any has changed.
/// </summary>
internal sealed class ModelEdits
{
    // A node in hand stands for the text that it was merged into, and for the attribute that it was renamed to.
    private readonly Dictionary<XObject, XObject> _successors = [];

    public static XContainer? ParentOf(XObject node) => node.Parent ?? (XContainer?)(node is XDocument ? null : node.Document);

    public static Action SetText(XObject node, string text)
    {
        Require(node is not XDocument && (node is not XComment || !$"{text}-".Contains("--")) && (node is not XProcessingInstruction || !text.Contains("?>")));
        return node switch
        {
            XElement { FirstNode: XText { NextNode: null } sole } => () => sole.Value = text,
            XElement element => () => element.ReplaceNodes(new XText(text)),
            XAttribute attribute => () => attribute.Value = text,
            XComment comment => () => comment.Value = text,
            XProcessingInstruction instruction => () => instruction.Data = text,
            _ => () => ((XText)node).Value = text,
        };
    }

    public static Action SetAttribute(XObject node, XName name, string? value)
    {
        Require(node is XElement);
        return () => ((XElement)node).SetAttributeValue(name, value);
    }

    public static Action Delete(XObject node)
    {
        Require(node is not XDocument && !IsRoot(node));
        return () => Detach(node);
    }

    public static Action Insert(XObject anchor, Placement placement, XNode content)
    {
        bool inside = placement is Placement.Append or Placement.Prepend;
        Require(content is not XText { Value: "" } && (inside ? anchor is XContainer : anchor is XNode and not XDocument));
        if ((inside ? anchor : ParentOf(anchor)) is XDocument)
            Require(content is not XText && content is XElement == (placement == Placement.Replace && IsRoot(anchor)));
        return placement switch
        {
            Placement.Append => () => ((XContainer)anchor).Add(content),
            Placement.Prepend => () => ((XContainer)anchor).AddFirst(content),
            Placement.Before => () => ((XNode)anchor).AddBeforeSelf(content),
            Placement.After => () => ((XNode)anchor).AddAfterSelf(content),
            _ => () => ((XNode)anchor).ReplaceWith(content),
        };
    }

    public static Action Move(XObject node, XObject parent)
    {
        Require(parent is XContainer && node.Document == parent.Document);
        for (var above = parent; above is not null; above = ParentOf(above))
            Require(above != node);
        Require(parent is XElement element ? node is not XAttribute attribute || IsFreeFor(attribute, element, attribute.Name) : node is XComment or XProcessingInstruction || IsRoot(node));
        return () =>
        {
            Detach(node);
            ((XContainer)parent).Add(node);
        };
    }

    public XObject Follow(XObject node) => _successors.TryGetValue(node, out var successor) ? Follow(successor) : node;

    public Action Rename(XObject node, XName name)
    {
        if (node is XElement element)
            return () => element.Name = name;
        if (node is XProcessingInstruction instruction && name.Namespace == XNamespace.None)
            return () => instruction.Target = name.LocalName;
        var old = node as XAttribute;
        Require(old is not null && IsFreeFor(old, old.Parent!, name));
        return () =>
        {
            var (holder, attributes) = (old.Parent!, old.Parent!.Attributes().ToList());
            _successors[old] = attributes[attributes.IndexOf(old)] = new(name, old.Value);
            holder.RemoveAttributes();
            attributes.ForEach(holder.Add);
        };
    }

    /// <summary>Leaves no text node empty or beside another.</summary>
    public void MergeTexts(XDocument document)
    {
        foreach (var text in document.DescendantNodes().OfType<XText>().ToList())
        {
            if (text.Value.Length > 0 && text.PreviousNode is XText before)
            {
                before.Value += text.Value;
                _successors[text] = before;
                text.Remove();
            }
            else if (text.Value.Length == 0)
            {
                text.Remove();
            }
        }
    }

    private static bool IsRoot(XObject node) => node is XElement { Parent: null };

    private static bool IsFreeFor(XAttribute attribute, XElement element, XName name) => (element.Attribute(name) ?? attribute) == attribute;

    private static void Detach(XObject node)
    {
        (node as XAttribute)?.Remove();
        (node as XNode)?.Remove();
    }

    private static void Require([DoesNotReturnIf(false)] bool allowed)
    {
        if (!allowed)
            throw new RefusalException("The edit does not apply to this node, or would leave the document ill-formed.");
    }
}
