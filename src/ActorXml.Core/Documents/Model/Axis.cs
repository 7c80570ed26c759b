namespace ActorXml.Core.Documents;

internal enum Axis : byte
{
    Self,
    Child,
    Descendant,
    DescendantOrSelf,
    Attribute,
    Namespace,
    FollowingSibling,
    Following,
    Parent,
    Ancestor,
    AncestorOrSelf,
    PrecedingSibling,
    Preceding,
}
