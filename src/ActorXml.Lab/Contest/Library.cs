using System.Xml;

namespace ActorXml.Lab.Contest;

/// <summary>
/// The contest's document, the same for every run of one size. Its levels, which are the lock depths, are 0 library,
/// 1 catalog, 2 topic, 3 book, 4 chapters, 5 chapter, 6 paragraph and 7 text. A book's loans are at 5, and members at 2.
/// </summary>
internal sealed class Library
{
    public const string DocumentName = "library";
    public const int BooksPerTopic = 20, ChaptersPerBook = 10, NodesPerLoan = 3, HighestPrice = 100;
    public const int NodesPerTopic = 3 + (BooksPerTopic * NodesPerBook) + (MembersPerTopic * 5);

    private const int MembersPerTopic = 10, ParagraphsPerChapter = 11, LoansPerBook = 2;
    private const int NodesPerBook = 11 + (ChaptersPerBook * (5 + (2 * ParagraphsPerChapter))) + (LoansPerBook * NodesPerLoan);

    private static readonly string[] Words = "alder basalt comet dune estuary flint glacier harbour isthmus jetty kelp lagoon marsh nebula orchard prairie".Split(' ');

    /// <param name="nodes">Roughly how many elements, attributes and texts it has.</param>
    public Library(int nodes)
    {
        Topics = Math.Max(1, (int)Math.Round((double)nodes / NodesPerTopic));
        using var bytes = new MemoryStream();
        using (var xml = XmlWriter.Create(bytes, new() { OmitXmlDeclaration = true }))
            new Writer(this, xml).WriteLibrary();
        Xml = bytes.ToArray();
    }

    public byte[] Xml { get; }

    public int Topics { get; }

    public int Members => Topics * MembersPerTopic;

    public long Nodes => 3 + ((long)Topics * NodesPerTopic);

    public static string TopicId(int topic) => $"t{topic}";

    public static string BookId(int book) => $"b{book}";

    public static string ChapterId(int book, int chapter) => $"c{book}-{chapter}";

    public static string MemberId(int member) => $"m{member}";

    /// <summary>A topic's element changes its name back and forth.</summary>
    public static string TopicName(int renames) => renames % 2 == 0 ? "topic" : "subject";

    /// <summary>The text of a chapter's first paragraph.</summary>
    public static string Preface(int revision) => $"Revision {revision}.";

    /// <summary>What an element's counter, the attribute <c>n</c>, starts at. It counts a book's or a member's loans, a chapter's revisions or a topic's renames.</summary>
    public static int OpeningCount(string id) => id[0] switch { 'b' => LoansPerBook, 'm' => LoansPerBook * BooksPerTopic / MembersPerTopic, _ => 0 };

    private sealed class Writer(Library library, XmlWriter xml)
    {
        private readonly Random _random = new(1);

        public void WriteLibrary()
        {
            xml.WriteStartElement("library");
            xml.WriteStartElement("members");
            for (int member = 0; member < library.Members; member++)
            {
                Start("member", MemberId(member));
                xml.WriteElementString("name", Text(2));
                xml.WriteEndElement();
            }

            xml.WriteEndElement();
            xml.WriteStartElement("catalog");
            for (int topic = 0; topic < library.Topics; topic++)
            {
                Start(TopicName(0), TopicId(topic));
                for (int book = 0; book < BooksPerTopic; book++)
                    WriteBook((topic * BooksPerTopic) + book);
                xml.WriteEndElement();
            }

            xml.WriteEndDocument();
        }

        private void WriteBook(int book)
        {
            Start("book", BookId(book));
            xml.WriteElementString("title", Text(3));
            xml.WriteElementString("author", Text(2));
            xml.WriteElementString("price", $"{1 + _random.Next(HighestPrice)}");
            xml.WriteStartElement("chapters");
            for (int chapter = 0; chapter < ChaptersPerBook; chapter++)
            {
                Start("chapter", ChapterId(book, chapter));
                xml.WriteElementString("title", Text(2));
                for (int paragraph = 0; paragraph < ParagraphsPerChapter; paragraph++)
                    xml.WriteElementString("p", paragraph == 0 ? Preface(0) : Text(3));
                xml.WriteEndElement();
            }

            xml.WriteEndElement();
            xml.WriteStartElement("loans");
            for (int loan = 0; loan < LoansPerBook; loan++)
            {
                xml.WriteStartElement("loan");
                xml.WriteAttributeString("member", MemberId(((book * LoansPerBook) + loan) % library.Members));
                xml.WriteAttributeString("days", $"{1 + _random.Next(28)}");
                xml.WriteEndElement();
            }

            xml.WriteEndElement();
            xml.WriteEndElement();
        }

        private void Start(string name, string id)
        {
            xml.WriteStartElement(name);
            xml.WriteAttributeString("id", id);
            xml.WriteAttributeString("n", $"{OpeningCount(id)}");
        }

        private string Text(int words) => string.Join(' ', _random.GetItems(Words, words));
    }
}
