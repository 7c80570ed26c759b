using ActorXml.Core.Documents;

namespace ActorXml.Core.Tests.Text;

public sealed class FingerprintTests
{
    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void It_tells_a_default_from_a_written_attribute_and_still_matches_a_hash_that_does_not(bool isDefault)
    {
        using var fingerprint = new Fingerprint();
        fingerprint.AddText($"\0{(char)NodeKind.Attribute}:k\01\0");
        byte[] withoutDefaults = fingerprint.Finish();
        fingerprint.AddNode(NodeKind.Attribute, new("k"), "1", isDefault);
        byte[] stored = fingerprint.Finish();

        Assert.True(Matches(stored, isDefault));
        Assert.False(Matches(stored, !isDefault));
        Assert.True(Matches(withoutDefaults, isDefault));

        bool Matches(byte[] hash, bool asDefault)
        {
            fingerprint.AddNode(NodeKind.Attribute, new("k"), "1", asDefault);
            return fingerprint.FinishAndMatch(hash);
        }
    }
}
