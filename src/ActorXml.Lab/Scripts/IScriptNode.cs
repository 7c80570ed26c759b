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

    /// <summary>The document as it is committed now, whatever happens to it later.</summary>
    Task<IScriptReader> SnapshotAsync(string name);

    Task CheckpointAsync();

    Task CommitAsync();

    Task RollbackAsync();
}

/// <summary>What expressions run on: a node or a snapshot.</summary>
internal interface IScriptReader
{
    Task<string> EvaluateAsync(string xpath);

    /// <summary>Gives each item as it is printed.</summary>
    Task<IReadOnlyList<string>> QueryAsync(string xquery);
}

/// <summary>A node in hand, with the meaning that <see cref="StoredNode"/> documents for each call.</summary>
internal interface IScriptNode : IScriptReader
{
    XmlNodeType Type { get; }

    Task<IReadOnlyList<IScriptNode>> SelectAsync(string xpath);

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

    Task UpdateAsync(string statement);

    Task PatchAsync(XDocument patch);
}
