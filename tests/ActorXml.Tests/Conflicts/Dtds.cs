namespace ActorXml.Tests.Conflicts;

internal static class Dtds
{
    /// <summary>The running example of Byun, Yun and Park.</summary>
    public static readonly string Rss = """
        <!ELEMENT rss (channel)*>
        <!ELEMENT channel (item*, title, link, description, lastmodified, (author | editor)?, hit, rank?)>
        <!ELEMENT item (title, link, description, author, pubdate)>
        """ + Texts("title link description lastmodified author editor hit rank pubdate");

    public static readonly string Bank = """
        <!ELEMENT bank (account*)>
        <!ELEMENT account (owner+, history)>
        <!ATTLIST account id ID #REQUIRED balance CDATA #REQUIRED>
        <!ELEMENT history (entry*)>
        """ + Texts("owner entry");

    public static readonly string Book = """
        <!ELEMENT book (t, s*, extra?)>
        <!ELEMENT s (t, p*, s*)>
        <!ATTLIST s k CDATA #IMPLIED>
        <!ELEMENT p (#PCDATA | b | t)*>
        <!ELEMENT b (#PCDATA | b)*>
        <!ELEMENT extra ANY>
        """ + Texts("t");

    public static ConflictDetector Detector(string dtd, ConflictDetectorOptions options = null) => ConflictDetector.Load(TestStore.Bytes(dtd), options);

    /// <summary>Compiles <c>kind:path</c>, in which <c>~</c> stands for <c>/rss/channel</c>.</summary>
    public static CompiledOperation Compile(this ConflictDetector detector, string operation)
    {
        string[] parts = operation.Split(':', 2);
        return detector.Compile(Enum.Parse<OperationKind>(parts[0], ignoreCase: true), parts[1].Replace("~", "/rss/channel", StringComparison.Ordinal));
    }

    public static ConflictVerdict Compare(this ConflictDetector detector, string first, string second) => detector.Compare(detector.Compile(first), detector.Compile(second));

    private static string Texts(string names) => string.Concat(names.Split(' ').Select(name => $"<!ELEMENT {name} (#PCDATA)>"));
}
