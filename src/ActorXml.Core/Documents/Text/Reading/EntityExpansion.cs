using System.Text;

namespace ActorXml.Core.Documents;

/// <summary>What an entity stands for in content, found by reading it once before its first use.</summary>
/// <param name="Text">All of it, if it holds no markup.</param>
/// <param name="Cost">What one reference counts against the limit on expansion.</param>
/// <param name="Mark">If it holds markup, the spelling step for its first node.</param>
/// <param name="StartsWithText">Whether that node is text.</param>
internal sealed record EntityExpansion(string? Text, long Cost, byte[] Mark, bool StartsWithText)
{
    /// <summary>Takes the nodes of one entity.</summary>
    public sealed class Collector : INodeSink, IDisposable
    {
        private Fingerprint? _fingerprint;
        private string _firstText = "";

        // Most entities are one short text, and those need no hash.
        private Fingerprint Fingerprint
        {
            get
            {
                if (_fingerprint is null)
                    (_fingerprint = new Fingerprint()).AddText(_firstText);
                return _fingerprint;
            }
        }

        public void OpenElement(QName name) => Fingerprint.AddNode(NodeKind.Element, name, "");

        public void AddLeaf(NodeKind kind, QName name, ReadOnlySpan<char> value, ReadOnlySpan<byte> spelling)
        {
            if (kind != NodeKind.Text)
                Fingerprint.AddNode(kind, name, value, Spelling.IsDefaulted(spelling));
            else if (_fingerprint is null)
                _firstText = value.ToString();
            else
                _fingerprint.AddText(value);
        }

        public void CloseElement(ReadOnlySpan<byte> spelling) => Fingerprint.AddEndTag();

        public EntityExpansion Finish(string entityName, long cost)
        {
            if (_fingerprint is null)
                return new EntityExpansion(_firstText, cost, [], true);
            var mark = new ByteWriter(64);
            int length = (int)Math.Min(_fingerprint.Length, int.MaxValue);
            mark.Step(SpellingOp.Entity, length, [.. _fingerprint.Finish(), .. Encoding.UTF8.GetBytes($"&{entityName};")]);
            return new EntityExpansion(null, cost, mark.ToArray(), _firstText.Length > 0);
        }

        public void Dispose() => _fingerprint?.Dispose();
    }
}
