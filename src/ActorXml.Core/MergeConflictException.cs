using System.Text;

namespace ActorXml;

/// <summary>A saved file or an undo cannot be merged with the changes that were committed since. Nothing was changed.</summary>
public sealed class MergeConflictException : ActorXmlException
{
    internal MergeConflictException(string document, IReadOnlyList<XmlConflict> conflicts)
        : base($"Nothing was changed, because '{document}' has later changes that conflict with this one.{Describe(conflicts, "stored", "wanted")}") => Conflicts = conflicts;

    internal MergeConflictException(IReadOnlyList<XmlConflict> conflicts, string message)
        : base(message) => Conflicts = conflicts;

    /// <summary>Each place that conflicts.</summary>
    public IReadOnlyList<XmlConflict> Conflicts { get; }

    /// <summary>A few lines for each conflict, each after a line end, with the start of each value.</summary>
    internal static string Describe(IReadOnlyList<XmlConflict> conflicts, string ours, string theirs)
    {
        var text = new StringBuilder();
        foreach (var conflict in conflicts)
        {
            text.Append('\n').Append(conflict.Path).Append(' ').Append(conflict.Reason).Append('.');
            if ((conflict.Base ?? conflict.Ours ?? conflict.Theirs) is null)
                continue;
            string[] values = Core.Excerpts.Of(conflict.Base, conflict.Ours, conflict.Theirs);
            foreach (var (title, value) in ((string[])["base", ours, theirs]).Zip(values))
                text.Append("\n  ").Append((title + ":").PadRight(8)).Append(value);
        }

        return text.ToString();
    }
}
