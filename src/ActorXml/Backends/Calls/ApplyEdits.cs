using ActorXml.Core.Comparing;
using ActorXml.Core.Documents;
using ActorXml.Core.Editing;

namespace ActorXml;

/// <summary>Makes the edits that a comparison has found, in the form that the log has for them. False, with nothing changed, if a guard does not hold.</summary>
internal sealed record ApplyEdits(byte[] Edits, IReadOnlyList<Guard> Guards) : NodeCall<bool>
{
    public static ApplyEdits Of(List<Edit> edits, List<Guard> guards)
    {
        var encoded = new ByteWriter();
        EditCodec.Write(encoded, edits);
        return new(encoded.ToArray(), guards);
    }

    public override bool Run(NodeScope scope)
    {
        var editor = new VerbatimEditor(scope.Editor.Buffer);
        if (!Guards.All(guard => guard.HoldsIn(scope.Pass.Tree)))
            return false;
        var reader = new ByteReader(Edits);
        foreach (var edit in EditCodec.Read(ref reader))
        {
            scope.Cancellation.ThrowIfCancellationRequested();
            editor.Make(edit);
        }

        return true;
    }
}
