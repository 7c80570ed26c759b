using ActorXml.Core.Documents;

namespace ActorXml.Core.Schema;

/// <summary>A compiled DTD or XSD. All transactions on a document share it.</summary>
internal abstract class Grammar
{
    public IdTokens Tokens { get; } = new();

    /// <summary>The names that are of type ID on some element. Those of a DTD have a prefix but no URI.</summary>
    public abstract IReadOnlyList<QName> IdAttributes { get; }

    /// <summary>False if an ID or a reference can stand where the value index does not find it.</summary>
    public virtual bool IndexesAllIds => true;

    /// <summary>What is wrong with the schema itself, if anything.</summary>
    public virtual string? Fault => null;

    public abstract bool IsId(QName element, QName attribute);

    public abstract Validator NewValidator(CheckedView view);
}
