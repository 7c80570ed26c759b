using ActorXml.Core.Documents;

namespace ActorXml.Core.Query;

internal static class FunctionLibrary
{
    public const string Namespace = "http://www.w3.org/2005/xpath-functions";
    public const string MathNamespace = Namespace + "/math";

    /// <summary>By the name that a query writes.</summary>
    public static readonly IReadOnlyDictionary<string, Function> All = new[]
    {
        CoreFunctions.All, StringFunctions.All, RegexFunctions.All, NumberFunctions.All, SequenceFunctions.All, DateFunctions.All, NodeFunctions.All,
    }.SelectMany(group => group).ToDictionary(function => function.Name);

    public static Function? Named(QName name) => name.Uri switch
    {
        Namespace => All.GetValueOrDefault(name.Local),
        MathNamespace => All.GetValueOrDefault($"math:{name.Local}"),
        _ => null,
    };
}
