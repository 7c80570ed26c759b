using System.Collections.Concurrent;
using System.Globalization;
using ActorXml.Core;
using ActorXml.Core.Accesses;
using ActorXml.Core.Documents;
using ActorXml.Core.Query;
using ActorXml.Core.Schema;
using ActorXml.Pacing;

namespace ActorXml;

/// <summary>A query has computed for longer than the limit. Running it again under locks would only take as long again.</summary>
internal sealed class QueryTimeoutException(TimeSpan limit)
    : ActorXmlException(string.Create(CultureInfo.InvariantCulture, $"The query was stopped after {limit.TotalSeconds} s ({nameof(XmlLimits.MaxQueryTime)})."));

/// <summary>The documents and nodes that a query can reach beyond its context.</summary>
internal interface IQueryScope : IDocumentSource
{
    DateTimeOffset Now { get; }

    /// <summary>Set if the query may wait while it runs.</summary>
    QueryClock? Clock => null;

    Node Resolve(StoredNode node);
}

/// <summary>Compiles expressions once, binds their variables, and holds them to the time limit.</summary>
internal sealed class QueryRunner(XmlLimits limits)
{
    private const int MaxCached = 1024, MaxCachedLength = 16 * 1024;

    [ThreadStatic]
    private static CancellationTokenSource? _spareDeadline;

    private readonly ConcurrentDictionary<(string Text, Language? Language), CompiledQuery> _compiled = new();

    /// <summary>Throws if a query on one document may not reach another or, given null, list them. Null if it may reach all.</summary>
    public Action<string, string?>? RequireReachable { get; init; }

    public XmlLimits Limits => limits;

    public CompiledQuery Compile(in XmlExpression expression, Language language)
    {
        string text = expression.Text;
        Language? asked = expression.PrefersXPath && language == Language.XQuery ? null : language;
        if (_compiled.TryGetValue((text, asked), out var known))
            return known;
        var query = CompiledQuery.Compile(text, asked ?? CompiledQuery.Detect(text, limits), limits);
        if (Enumerable.Range(0, expression.Holes).FirstOrDefault(hole => !query.UsesVariable(XmlExpression.HoleName(hole)), -1) is >= 0 and var unused)
        {
            throw new ActorXmlException(
                $"Hole {unused + 1} of the expression stands inside quotes, a comment or element content, where its value would not be used: {text}\n" +
                "A hole is bound as a value, so write [@id={id}], not [@id='{id}'], and in a constructor <a>{{{text}}}</a>, not <a>{text}</a>.");
        }

        if (_compiled.Count >= MaxCached)
            _compiled.Clear();
        if (text.Length <= MaxCachedLength)
            _compiled[(text, asked)] = query;
        return query;
    }

    public CompiledOperation Compile(Plane plane, OperationKind kind, in XmlExpression path)
    {
        var footprint = plane.FootprintOf(kind, path.Text, limits);

        // A hole inside quotes is refused here as in a query.
        if (path.Holes > 0)
            Compile(path, footprint.Language);
        return new(footprint, path.Variables);
    }

    public T Run<TArgument, T>(in XmlExpression expression, IQueryScope scope, TArgument argument, Func<TArgument, QueryContext, T> evaluate, CancellationToken cancellationToken)
    {
        var deadline = _spareDeadline ?? new();
        _spareDeadline = null;
        deadline.CancelAfter(limits.MaxQueryTime);
        var computation = Computation.Current;
        var clock = scope.Clock ?? (computation is null ? null : new QueryClock(limits.MaxQueryTime));
        clock?.Start(deadline);
        var pace = computation is null ? null : PaceOf(computation, clock!, cancellationToken);
        try
        {
            using var forward = cancellationToken.UnsafeRegister(static source => ((CancellationTokenSource)source!).Cancel(), deadline);
            return evaluate(argument, new() { Variables = Bind(expression, scope), Namespaces = expression.Namespaces, Documents = scope, Now = scope.Now, Limits = limits, Cancellation = deadline.Token, Pace = pace });
        }
        catch (OutOfMemoryException)
        {
            throw NotEnoughMemoryException.ForCall();
        }
        catch (OperationCanceledException) when (deadline.IsCancellationRequested || cancellationToken.IsCancellationRequested)
        {
            cancellationToken.ThrowIfCancellationRequested();
            throw new QueryTimeoutException(limits.MaxQueryTime);
        }
        finally
        {
            _spareDeadline = deadline.TryReset() ? deadline : null;
        }
    }

    /// <summary>The nodes that an XPath selects in one version, outside any transaction.</summary>
    public List<Label> SelectLabels(XmlExpression xpath, DocumentVersion version, CancellationToken cancellationToken)
    {
        var found = Run(xpath, new NoScope(), Compile(xpath, Language.XPath1), (query, context) => query.Evaluate(new StoredTree(version).Document, context), cancellationToken);
        return [.. found.Items().Select(item => (item.AsNode as StoredItem)?.Label ?? throw new ActorXmlException($"'{xpath}' must select nodes of the document."))];
    }

    /// <summary>The wait for a turn does not count against the time limit.</summary>
    private static Action PaceOf(Computation computation, QueryClock clock, CancellationToken cancellationToken) => () =>
    {
        if (computation.IsDue)
            TakeTurn(computation, clock, QueryMemory.Current?.Taken ?? 0, cancellationToken);
    };

    private static void TakeTurn(Computation computation, QueryClock clock, long bytesHeld, CancellationToken cancellationToken) =>
        clock.Pause(() => computation.TakeTurn(bytesHeld, cancellationToken));

    private static KeyValuePair<string, object?>[] Bind(in XmlExpression expression, IQueryScope scope) =>
        Array.Exists(expression.Variables, static variable => variable.Value is StoredNode or IEnumerable<StoredNode>)
            ? Array.ConvertAll(expression.Variables, variable => KeyValuePair.Create<string, object?>(variable.Key, variable.Value switch
            {
                StoredNode node => scope.Resolve(node),
                IEnumerable<StoredNode> nodes => nodes.Select(scope.Resolve).ToList(),
                var other => other,
            }))
            : expression.Variables;

    private sealed class NoScope : IQueryScope
    {
        public DateTimeOffset Now => default;

        public Node Document(string name) => throw Refusal();

        public IReadOnlyList<string> Names() => throw Refusal();

        public Node Resolve(StoredNode node) => throw Refusal();

        private static ActorXmlException Refusal() => new("This path can reach neither other documents nor a transaction's nodes.");
    }
}
