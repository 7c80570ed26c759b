using System.Xml.Linq;

namespace ActorXml.Lab.Contest;

/// <summary>A type of transaction, and the percentage of all that are of it.</summary>
internal sealed record TaskType(string Name, int Percent, string Description, Func<Client, LibraryTask> Create);

/// <summary>The five types of transaction. Each holds its locks through three or four pauses.</summary>
internal static class Mix
{
    public static IReadOnlyList<TaskType> Types { get; } =
    [
        new("Browse", 35, "Jumps to a book, reads its title, and steps through its first three chapters, reading their titles", client => new Browse(client)),
        new("Search", 15, "Jumps to a topic, and runs two XPath queries over its books: titles below a price, and loans against their counters", client => new Search(client)),
        new("Revise", 20, "Jumps to a book, lists its chapters, and rewrites the counter and the first paragraph of one", client => new Revise(client)),
        new("Lend", 25, "Jumps to a book, inserts a loan or deletes the oldest, and changes the counters of the book and the member", client => new Lend(client)),
        new("Rename", 5, "Jumps to a topic, reads its name, renames the element and changes its counter", client => new Rename(client)),
    ];

    public static int Draw(Random random)
    {
        int type = 0;
        for (int lot = random.Next(100); lot >= Types[type].Percent; type++)
            lot -= Types[type].Percent;
        return type;
    }

    private sealed class Browse(Client client) : LibraryTask(client)
    {
        private const int Chapters = 3;

        private readonly int _book = client.PickBook();

        public override async Task RunAsync(XmlTransaction transaction)
        {
            await BeginAsync(transaction);
            var title = (await (await JumpAsync(Library.BookId(_book))).ChildAsync(0))!;
            await title.GetTextAsync();
            await ThinkAsync();
            var chapters = title;
            while (await chapters.GetNameAsync() != "chapters")
                chapters = (await chapters.NextSiblingAsync())!;
            StoredNode? chapter = null;
            for (int read = 0; read < Chapters; read++)
            {
                chapter = (await (chapter is null ? chapters.ChildAsync(0) : chapter.NextSiblingAsync()))!;
                await (await chapter.ChildAsync(0))!.GetTextAsync();
                await ThinkAsync();
            }
        }
    }

    private sealed class Search(Client client) : LibraryTask(client)
    {
        private readonly string _topic = Library.TopicId(client.PickTopic());
        private readonly int _price = client.Random.Next(Library.HighestPrice / 4);

        public override async Task RunAsync(XmlTransaction transaction)
        {
            await BeginAsync(transaction);
            var topic = await JumpAsync(_topic);
            await ThinkAsync();
            await topic.QueryAsync($"book[price < {_price}]/title/string()");
            await ThinkAsync();
            if (await topic.EvaluateAsync("sum(book/@n) - count(book/loans/loan)") is not "0" and var difference)
                Inconsistency = $"a search saw the counters of '{_topic}' differ from its loans by {difference}";
            await ThinkAsync();
        }
    }

    private sealed class Revise(Client client) : LibraryTask(client)
    {
        private readonly int _book = client.PickBook(), _chapter = client.Random.Next(Library.ChaptersPerBook);

        public override async Task RunAsync(XmlTransaction transaction)
        {
            await BeginAsync(transaction);
            var book = await JumpAsync(Library.BookId(_book));
            await ThinkAsync();
            var chapter = (await book.SelectAsync("chapters/*"))[_chapter];
            await ThinkAsync();
            int revision = await CountAsync(chapter, Library.ChapterId(_book, _chapter), 1);
            await (await chapter.SelectSingleAsync("p[1]/text()")).SetTextAsync(Library.Preface(revision));
            await ThinkAsync();
        }
    }

    private sealed class Lend(Client client) : LibraryTask(client)
    {
        private readonly string _book = Library.BookId(client.PickBook()), _borrower = Library.MemberId(client.Random.Next(client.Library.Members));
        private readonly bool _returns = client.Random.Next(2) == 0;

        public override async Task RunAsync(XmlTransaction transaction)
        {
            await BeginAsync(transaction);
            var book = await JumpAsync(_book);
            var loans = (await book.ChildAsync(^1))!;
            await ThinkAsync();
            var oldest = _returns ? await loans.ChildAsync(0) : null;
            var (member, by) = oldest is null ? (_borrower, 1) : ((await oldest.GetAttributeAsync("member"))!, -1);
            if (oldest is null)
                await loans.AppendAsync(new XElement("loan", new XAttribute("member", member), new XAttribute("days", 28)));
            else
                await oldest.DeleteAsync();
            await CountAsync(book, _book, by);
            await ThinkAsync();
            await CountAsync(await JumpAsync(member), member, by);
            await ThinkAsync();
        }
    }

    private sealed class Rename(Client client) : LibraryTask(client)
    {
        private readonly string _topic = Library.TopicId(client.PickTopic());

        public override async Task RunAsync(XmlTransaction transaction)
        {
            await BeginAsync(transaction);
            var topic = await JumpAsync(_topic);
            var name = await topic.GetNameAsync();
            await ThinkAsync();
            await topic.RenameAsync(Library.TopicName(name == Library.TopicName(0) ? 1 : 0));
            await ThinkAsync();
            await CountAsync(topic, _topic, 1);
            await ThinkAsync();
        }
    }
}
