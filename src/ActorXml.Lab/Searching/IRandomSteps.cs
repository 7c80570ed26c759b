namespace ActorXml.Lab.Searching;

/// <summary>Makes up a document, and then steps for it.</summary>
internal interface IRandomSteps
{
    /// <summary>The script's lines before the steps.</summary>
    string Header();

    /// <summary>A step that takes the cursor somewhere. <paramref name="holdsNode"/> says whether the transaction has kept a node as <c>$n</c>.</summary>
    string Jump(bool holdsNode);

    /// <summary>A step from the cursor to a neighbour.</summary>
    string Stride();

    /// <summary>An edit or a read.</summary>
    string Operation(bool writes, bool holdsNode);
}
