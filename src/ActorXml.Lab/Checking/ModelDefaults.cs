using System.Xml.Linq;

namespace ActorXml.Lab.Checking;

/// <summary>The default attributes that a document's own DTD gives to elements without a namespace.</summary>
internal sealed class ModelDefaults(string internalSubset)
{
    /// <summary>Gives each element those that it lacks. System.Xml says which they are, by parsing an element that has none.</summary>
    public void Apply(XDocument document)
    {
        foreach (var element in document.Descendants().Where(element => element.Name.Namespace == XNamespace.None))
        {
            var bare = XDocument.Parse($"<!DOCTYPE {element.Name} [{internalSubset}]><{element.Name}/>").Root!;
            element.Add(bare.Attributes().Where(attribute => element.Attribute(attribute.Name) is null));
        }
    }
}
