using System.Text;
using ActorXml.Core.Comparing;

namespace ActorXml.Core.Tests.Comparing;

internal static class Merges
{
    public static (byte[] File, IReadOnlyList<XmlConflict> Conflicts) Of(byte[] old, byte[] ours, byte[] theirs, bool strict = false) =>
        FileMerge.Run(new("base", old), new("ours", ours), new("theirs", theirs), strict, XmlLimits.Default, default);

    public static (string Text, IReadOnlyList<XmlConflict> Conflicts) Of(string old, string ours, string theirs, bool strict = false)
    {
        var (file, conflicts) = Of(Encoding.UTF8.GetBytes(old), Encoding.UTF8.GetBytes(ours), Encoding.UTF8.GetBytes(theirs), strict);
        return (Encoding.UTF8.GetString(file), conflicts);
    }
}
