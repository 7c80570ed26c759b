using System.Xml;
using System.Xml.Linq;

namespace ActorXml.Lab.Scripts;

internal enum Placement
{
    Append,
    Prepend,
    Before,
    After,
    Replace,
}

/// <summary>A call that changed nothing and leaves its transaction usable.</summary>
internal sealed class RefusalException(string why) : Exception(why);

/// <summary>What steps run against: a transaction of the store, or the checker's plain documents.</summary>
internal interface IScriptTransaction
{
    Task<IScriptNode> OpenAsync(string name);

    /// <summary>Replaces a document of the same name.</summary>
    Task ImportAsync(string name, string xml);

    Task DropAsync(string name);

    Task<IReadOnlyList<string>> ListAsync();

    Task CommitAsync();

    Task RollbackAsync();
}

/// <summary>A node in hand, with the meaning that <see cref="StoredNode"/> documents for each call.</summary>
internal interface IScriptNode
{
    XmlNodeType Type { get; }

    Task<IReadOnlyList<IScriptNode>> SelectAsync(string xpath);

    Task<string> EvaluateAsync(string xpath);

    Task<IScriptNode?> ChildAsync(Index index);

    Task<IScriptNode?> NamedChildAsync(XName name, bool first);

    Task<IScriptNode?> ParentAsync();

    Task<IScriptNode?> SiblingAsync(bool next);

    Task<IScriptNode?> ElementByIdAsync(string id);

    Task<XName> NameAsync();

    Task<string> TextAsync();

    Task<string?> AttributeAsync(XName name);

    Task<XElement> CopyAsync();

    Task LockAsync();

    Task SetTextAsync(string text);

    Task SetAttributeAsync(XName name, string? value);

    Task RenameAsync(XName name);

    Task DeleteAsync();

    Task<IScriptNode> InsertAsync(Placement placement, XNode content);

    Task MoveToAsync(IScriptNode parent);

    Task UpdateAsync(UpdateStatement statement);
}
