namespace ActorXml.Core.Query;

internal static class FunctionLibrary
{
    public const string Namespace = "http://www.w3.org/2005/xpath-functions";

    private static readonly Dictionary<string, Function> ByName = CoreFunctions.All.ToDictionary(function => function.Name);

    public static Function? Named(string local) => ByName.GetValueOrDefault(local);
}
