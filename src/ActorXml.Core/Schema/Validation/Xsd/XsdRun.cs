using System.Xml;
using System.Xml.Schema;
using ActorXml.Core.Documents;

namespace ActorXml.Core.Schema;

/// <summary>Feeds stored nodes to System.Xml's validator, starting at one element, and turns its first complaint into a refusal.</summary>
internal sealed class XsdRun
{
    private readonly CheckedView _view;
    private readonly XmlSchemaValidator _validator;
    private readonly NameTable _names = new();
    private readonly XmlNamespaceManager _namespaces;
    private readonly XmlSchemaInfo _info = new();
    private string? _complaint;

    public XsdRun(XsdGrammar grammar, CheckedView view, Place element, XsdTyping typing, bool checksConstraints = false)
    {
        (_view, _namespaces) = (view, new(_names));
        foreach (var (prefix, uri) in view.ItemOf(element).NamespacesInScope())
            _namespaces.AddNamespace(prefix, uri);
        _validator = new(_names, grammar.Set, _namespaces, checksConstraints ? XmlSchemaValidationFlags.ProcessIdentityConstraints : XmlSchemaValidationFlags.None) { XmlResolver = null! };
        _validator.ValidationEventHandler += (_, complaint) => _complaint ??= complaint.Message;
        _validator.Initialize(typing.Declaration ?? (XmlSchemaObject)typing.Type!);
    }

    /// <summary>The start tag without its attributes.</summary>
    public void Start(Place element, List<Place> tag)
    {
        _namespaces.PushScope();
        string? type = null, nil = null;
        foreach (var node in tag)
        {
            if (node.Kind == NodeKind.Namespace)
                _namespaces.AddNamespace(node.Name.Local, node.Value);
            else if (node.Name.Matches(XsdTypes.XsiType))
                type = node.Value;
            else if (node.Name.Matches(XsdTypes.XsiNil))
                nil = node.Value;
        }

        if (nil is not null && nil.Trim() is not ("true" or "false" or "1" or "0"))
            throw _view.Fault(element.Label, $"xsi:nil must be true or false, but it is {CheckedView.Quote(nil)}");
        _validator.ValidateElement(_names.Add(element.Name.Local), _names.Add(element.Name.Uri), _info, type, nil, null, null);
        Judge(element.Label);
    }

    public IdRole Attribute(Place attribute)
    {
        var info = new XmlSchemaInfo();
        _validator.ValidateAttribute(_names.Add(attribute.Name.Local), _names.Add(attribute.Name.Uri), attribute.Value, info);
        Judge(attribute.Label);
        return XsdGrammar.RoleOf(info.MemberType ?? info.SchemaType);
    }

    public void EndAttributes(Label element)
    {
        _validator.ValidateEndOfAttributes(_info);
        Judge(element);
    }

    /// <summary>For a start tag whose attributes are checked elsewhere, so that required ones are not missed here.</summary>
    public void SkipAttributes()
    {
        _validator.ValidateEndOfAttributes(_info);
        _complaint = null;
    }

    public void Text(Place text)
    {
        if (XmlChars.IsWhiteSpace(text.Utf8Value))
            _validator.ValidateWhitespace(text.Value);
        else
            _validator.ValidateText(text.Value);
        Judge(text.Label);
    }

    /// <summary>Gives the role of the element's value.</summary>
    public IdRole End(Label element)
    {
        var info = new XmlSchemaInfo();
        _validator.ValidateEndElement(info);
        _namespaces.PopScope();
        Judge(element);
        return XsdGrammar.RoleOf(info.MemberType ?? info.SchemaType);
    }

    /// <summary>Ends an element without looking at its attributes or content.</summary>
    public void Skip()
    {
        _validator.SkipToEndElement(_info);
        _namespaces.PopScope();
    }

    private void Judge(Label node)
    {
        if (_complaint is { } complaint)
            throw _view.Fault(node, char.ToLowerInvariant(complaint[0]) + complaint[1..].TrimEnd('.'));
    }
}
