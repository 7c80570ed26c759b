using System.Globalization;
using System.Xml.Linq;
using Xunit.Abstractions;

namespace ActorXml.Tests.Conflicts;

public sealed class SoundnessTests(ITestOutputHelper output)
{
    private const int Operations = 24;

    private static readonly int Seeds = Setting("ACTORXML_CONFLICT_SEEDS", 12), DocumentsPerSeed = Setting("ACTORXML_CONFLICT_DOCUMENTS", 8);

    private int _free, _byKey, _shown, _notShown;

    [Fact]
    public void No_pair_that_is_called_free_differs_between_its_two_orders()
    {
        for (int seed = 0; seed < Seeds; seed++)
            Run(seed);

        output.WriteLine($"{_free} pairs free, {_byKey} of them by key; {_shown} conflicts that a document shows, {_notShown} that none does");
        Assert.All([_free, _byKey, _shown], count => Assert.NotEqual(0, count));
    }

    private static int Setting(string variable, int otherwise) => Environment.GetEnvironmentVariable(variable) is { } text ? int.Parse(text, CultureInfo.InvariantCulture) : otherwise;

    private void Run(int seed)
    {
        var random = new Random(seed);
        string dtd = (seed % 6) switch { 0 => Dtds.Rss, 1 => Dtds.Bank, 2 => Dtds.Book, _ => RandomDocuments.NewDtd(random) };
        var maker = new RandomDocuments(dtd);
        var detector = Dtds.Detector(dtd, new() { Root = maker.Root, ConservativeDelete = true });
        var documents = Enumerable.Range(0, DocumentsPerSeed).Select(_ => new XDocument(RandomOperation.Normal(maker.Element(maker.Root, random)))).ToList();
        Assert.All(documents.SelectMany(document => document.Descendants()), element => Assert.True(maker.IsValid(element), $"seed {seed}"));

        var runs = new List<Trial>();
        while (runs.Count < Operations)
        {
            var operation = RandomOperation.Next(random, documents[random.Next(documents.Count)].Root, favoursKeys: seed / 6 % 2 == 1);
            try
            {
                if (new Trial(operation, detector.Compile(operation.Kind, operation.Path), documents, maker) is { Acts: true } trial)
                    runs.Add(trial);
            }
            catch (ActorXmlException refusal) when (refusal.Message.Contains("cannot match", StringComparison.Ordinal))
            {
                // Without a predicate or a union, a path that is refused must select nothing.
                if (operation.Kind != OperationKind.Insert && operation.Path.IndexOfAny(['[', '|', '(']) < 0)
                    Assert.All(documents, document => Assert.True(operation.Read(document) == "", $"seed {seed}: {refusal.Message}"));
            }
        }

        foreach (var (first, second) in runs.SelectMany((first, index) => runs.Skip(index + 1).Select(second => (first, second))).Where(pair => !pair.first.Reads || !pair.second.Reads))
        {
            var verdict = detector.Compare(first.Compiled, second.Compiled);
            int witness = Enumerable.Range(0, documents.Count).FirstOrDefault(index => first.DiffersFrom(second, index), -1);
            Assert.Equal(verdict.IsConflict, detector.Compare(second.Compiled, first.Compiled).IsConflict);
            if (!verdict.IsConflict && witness >= 0)
                Assert.Fail($"seed {seed}: {first.Operation} and {second.Operation} are '{verdict}', but not in {documents[witness].ToString(SaveOptions.DisableFormatting)} under {dtd}");
            (!verdict.IsConflict ? ref _free : ref witness >= 0 ? ref _shown : ref _notShown)++;
            _byKey += verdict.Reason == ConflictReason.DifferentKey ? 1 : 0;
        }
    }

    /// <summary>An operation, with what it does to each document alone.</summary>
    private sealed class Trial(RandomOperation operation, CompiledOperation compiled, List<XDocument> documents, RandomDocuments maker)
    {
        private readonly List<XDocument> _after = documents.ConvertAll(document => operation.Kind == OperationKind.Read ? document : operation.Update(document, maker));
        private readonly List<string> _results = documents.ConvertAll(document => operation.Kind == OperationKind.Read ? operation.Read(document) : null);

        public RandomOperation Operation => operation;

        public CompiledOperation Compiled => compiled;

        /// <summary>False if in each document it selects nothing, or would leave it invalid.</summary>
        public bool Acts => Reads ? _results.Exists(result => result is not ("" or "0")) : !_after.SequenceEqual(documents);

        public bool Reads => operation.Kind == OperationKind.Read;

        public bool DiffersFrom(Trial other, int index) =>
            other.Reads ? other.DiffersFrom(this, index)
            : Reads ? other._after[index] != documents[index] && operation.Read(other._after[index]) != _results[index]
            : !XNode.DeepEquals(RandomOperation.Normal(After(other, index).Root), RandomOperation.Normal(other.After(this, index).Root));

        private XDocument After(Trial other, int index) => other._after[index] == documents[index] ? _after[index] : operation.Update(other._after[index], maker);
    }
}
