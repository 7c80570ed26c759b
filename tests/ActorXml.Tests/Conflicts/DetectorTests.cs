using static ActorXml.ConflictReason;

namespace ActorXml.Tests.Conflicts;

public sealed class DetectorTests
{
    private const string O1 = "read:~/item/description", O2 = "replace:~/lastmodified", O3 = "insert:~/item", O4 = "read:/rss//description", O5 = "delete:~/item[1]", O6 = "replace:~/author";

    private static readonly ConflictDetector Rss = Dtds.Detector(Dtds.Rss), Bank = Dtds.Detector(Dtds.Bank), Book = Dtds.Detector(Dtds.Book);

    [Theory]
    [InlineData(O1, O2, Preceding)]
    [InlineData(O1, O3, Descendant)]
    [InlineData(O1, O4, BothRead)]
    [InlineData(O1, O5, Descendant)]
    [InlineData(O1, O6, Preceding)]
    [InlineData(O2, O3, Following)]
    [InlineData(O2, O4, Following)]
    [InlineData(O2, O5, Following)]
    [InlineData(O2, O6, Preceding)]
    [InlineData(O3, O4, Ancestor)]
    [InlineData(O3, O5, Self)]
    [InlineData(O3, O6, Preceding)]
    [InlineData(O4, O5, Descendant)]
    [InlineData(O4, O6, Preceding)]
    [InlineData(O5, O6, Preceding)]
    [InlineData("read:~/item", "insert:~/item/author", Ancestor)] // The phantom.
    [InlineData("read:~/item", "insert:~/lastmodified", Preceding)] // The pseudo-conflict.
    [InlineData("read:~/item", "insert:~/hit", Preceding)]
    [InlineData("read:~/item[title='xxxx']", "replace:~/item/author", Ancestor)] // R1 to R3.
    [InlineData("read:~[item/description]/author", "replace:~[title]/author", Self)]
    [InlineData("read:~/item[title='xxxx']", "replace:~/item[title='yyyy']/author", DifferentKey)]
    public void The_examples_of_the_paper_come_out_as_printed(string first, string second, ConflictReason reason) => Check(Rss, first, second, reason);

    [Theory]
    [InlineData("read:~[hit='5']/title", "replace:~/hit", Self)]
    [InlineData("read:~/item[title='x']", "replace:~/item[title='y']/title", Self)]
    [InlineData("read:~[hit>1]/title", "replace:~[hit>2]/title", Self)]
    [InlineData("read:~[item/title='x']/link", "replace:~[item/title='y']/link", Self)]
    [InlineData("read:~[hit='1.0']/link", "replace:~[hit=1]/link", Self)]
    [InlineData("read:~[hit=2]/link", "replace:~[hit=1]/link", DifferentKey)]
    [InlineData("read:~/item[title='x' or link='l']/author", "replace:~/item[title='y']/author", Self)]
    [InlineData("read:~/item[link='l' and 'x'=title]/author", "replace:~/item[title='y']/author", DifferentKey)]
    [InlineData("read:~/item[title='x']", "delete:~/item[title='y']", DifferentKey)]
    [InlineData("read:~/item[2][title='x']", "delete:~/item[title='y']", Self)]
    [InlineData("read:~/item[title='x']", "insert:~/item[title='y']", Self)]
    [InlineData("read:~/item[title='x']/following-sibling::item/link", "replace:~/item[title='y']/link", Self)]
    [InlineData("read:~/item[title='x']/../item/link", "replace:~/item[title='y']/link", Self)]
    [InlineData("read:~/*[7]/self::hit", "insert:~/author", Self)]
    [InlineData("read:~/rank/../title", "delete:~/rank", Self)]
    [InlineData("read:~/rank/../title", "replace:~/rank", Preceding)]
    [InlineData("read:count(~/item)", "replace:~/item/title", Separate)]
    [InlineData("read:count(~/item)", "insert:~/item", Self)]
    [InlineData("insert:~/author", "insert:~/editor", Self)]
    [InlineData("insert:~/*/author", "delete:~/rank", Self)]
    [InlineData("insert:~/author", "insert:~/rank", Preceding)]
    [InlineData("read:~/title[lang('en')]", "replace:~/hit", NotAnalysed)]
    [InlineData("read:for $t in ~/title return $t", "replace:~/hit", NotAnalysed)]
    [InlineData("delete:~/item", "replace:~/item/author", Ancestor)]
    public void Predicates_positions_and_axes_are_judged_soundly(string first, string second, ConflictReason reason) => Check(Rss, first, second, reason);

    [Theory]
    [InlineData("replace://account[@id='a']/@balance", "replace://account[@id='b']/@balance", DifferentKey)]
    [InlineData("insert://*[@id='a']/history/entry", "insert:id('b')/history/entry", DifferentKey)]
    [InlineData("read:id('a b')/@balance", "replace:id('b')/@balance", Self)]
    [InlineData("read:id('a')/@balance", "replace:id('b')/@id", Self)]
    [InlineData("read://account[owner='a']/@balance", "replace://account[owner='b']/@balance", Self)]
    [InlineData("read://account[@id='a']", "replace://account[@id='b']", Descendant)]
    public void Only_a_field_that_cannot_repeat_is_a_key(string first, string second, ConflictReason reason) => Check(Bank, first, second, reason);

    [Theory]
    [InlineData("read:/book/s//t", "delete:/book/s/s", Self)]
    [InlineData("read:/book/s/t", "delete:/book/s/s/s/t", Preceding)]
    [InlineData("read:/book/s[@k='1']//b", "insert:/book/s[@k='2']//p", DifferentKey)]
    [InlineData("read:/book/s/s[@k='1']", "delete:/book/s//s[@k='2']", Self)]
    [InlineData("read:/book/s/p/text()[1]", "delete:/book/s/p/t", Self)]
    [InlineData("read:/book/s/p/text()", "replace:/book/s/p/t", Separate)]
    [InlineData("insert:/book/s/p/t", "insert:/book/s/p/b", Self)]
    [InlineData("read://b", "insert:/book/extra/s", Self)]
    public void Recursive_mixed_and_ANY_content_is_covered(string first, string second, ConflictReason reason) => Check(Book, first, second, reason);

    [Theory]
    [InlineData("delete:~/item", "replace:~/item/author", ConservativeDelete)]
    [InlineData("delete://item", "insert:~/item[title='x']/author", ConservativeDelete)]
    [InlineData("delete:~/item[1]", "replace:~/item[2]/author", Ancestor)]
    [InlineData("delete:~/item", "replace://author", Ancestor)]
    [InlineData("delete:~/item", "insert:~/item", Self)]
    [InlineData("delete:~/item", "read:~/item/author", Ancestor)]
    public void A_conservative_delete_absorbs_only_what_it_surely_removes(string first, string second, ConflictReason reason) =>
        Check(Dtds.Detector(Dtds.Rss, new() { ConservativeDelete = true }), first, second, reason);

    [Fact]
    public void Holes_are_bound_as_values()
    {
        Assert.Equal("free different key: they ask for different values of /bank/account/@id (2, 0)", $"{Bank.Compare(Balance("a"), Balance("b'] | //*['"))}");
        Assert.Equal("conflict self: both use /bank/account/@balance (3, 1)", $"{Bank.Compare(Balance("a"), Balance("a"))}");
        Assert.True(Bank.Compare(Balance("a"), Balance(new List<string> { "b", "a" })).IsConflict);
        Assert.True(Bank.Compare(Balance("a"), Balance(true)).IsConflict);
        Assert.True(Bank.Compare(Bank.Compile(OperationKind.Read, $"/*/*/*[entry={false}]"), Bank.Compile("replace://owner")).IsConflict);
        Assert.Contains("inside quotes", Assert.Throws<ActorXmlException>(() => Bank.Compile(OperationKind.Read, $"//account[@id='{1}']")).Message);
        Assert.Throws<ActorXmlException>(() => Rss.Compare(Balance("a"), Balance("b")));

        static CompiledOperation Balance(object id) => Bank.Compile(OperationKind.Replace, $"//account[@id={id}]/@balance");
    }

    private static void Check(ConflictDetector detector, string first, string second, ConflictReason reason)
    {
        Assert.Equal(reason, detector.Compare(first, second).Reason);
        Assert.Equal(reason >= Self, detector.Compare(second, first).IsConflict);
    }
}
