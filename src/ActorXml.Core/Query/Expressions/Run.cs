using System.Runtime.CompilerServices;
using ActorXml.Core.Accesses;
using ActorXml.Core.Documents;

namespace ActorXml.Core.Query;

/// <summary>A variable's value. The stamp is new for each binding, and 0 before the first.</summary>
internal readonly record struct Slot(Sequence Value, long Stamp);

/// <summary>The state of one evaluation. It stays on one thread, whose allocations it counts until it is disposed.</summary>
internal sealed class Run : IDisposable
{
    /// <summary>With this much room for each record of its documents, a query can afford lists of their nodes.</summary>
    private const int RoomPerRecord = 1024;

    private readonly CancellationToken _cancellation;
    private readonly Action? _pace;
    private Remembered[]? _memory;
    private List<Node>? _spareList;
    private long _lastStamp;
    private long _records;

    public Run(Plan plan, Node? start, QueryContext context)
    {
        Plan = plan;
        _cancellation = context.Cancellation;
        _pace = context.Pace;
        Start = start;
        Context = context;
        Explanation = context.Explanation;
        Globals = Frame = plan.Slots == 0 ? [] : new Slot[plan.Slots];
        Budget = QueryMemory.Begin(context.Limits.MaxQueryMemory, context.MemoryPool);
        NoteDocument(start);
    }

    public Plan Plan { get; }

    public Node? Start { get; }

    public Focus FirstFocus => Start is null ? default : Focus.On(Item.Of(Start));

    public QueryContext Context { get; }

    public Explanation? Explanation { get; }

    public QueryMemory Budget { get; }

    /// <summary>Whether the documents that it has reached are so large that paths should keep no list between their steps.</summary>
    public bool HasLargeDocuments { get; private set; }

    public bool IsXPath1 => Plan.Language == Language.XPath1;

    /// <summary>The frame of the query's body, which also holds its global variables.</summary>
    public Slot[] Globals { get; }

    /// <summary>The frame of the function that is running.</summary>
    public Slot[] Frame { get; private set; }

    public int CallDepth { get; private set; }

    public PendingUpdates Updates { get => field ??= new PendingUpdates(this); set; }

    public OpenDocuments Documents => field ??= new OpenDocuments(this);

    /// <summary>Where an error points that is raised now. Code that works on values knows nothing of the text.</summary>
    public int Offset { get; private set; }

    public Run At(int offset)
    {
        Offset = offset;
        return this;
    }

    public QueryException Error(string code, string reason) => new QueryException(code, reason).At(Plan.Text, Offset);

    public void Poll()
    {
        _cancellation.ThrowIfCancellationRequested();
        _pace?.Invoke();
    }

    public void EnsureStack(int offset)
    {
        if (!RuntimeHelpers.TryEnsureSufficientExecutionStack())
            throw At(offset).Error(ErrorCodes.Limit, "The query nests or recurses too deeply for the stack.");
    }

    public void NoteDocument(Node? node)
    {
        if (node is not StoredItem { Tree: var tree } stored)
            return;
        _records += stored.RecordsOfDocument;
        HasLargeDocuments = tree.Thresholds.LargeDocuments.IsCrossedBy(_records) || _records > Budget.Limit / RoomPerRecord;
    }

    /// <summary>Whether a list of so many nodes would take a good part of its memory.</summary>
    public bool AreTooManyToList(long nodes) => nodes > Math.Min(Budget.Limit / RoomPerRecord, int.MaxValue - 1);

    /// <summary>Throws unless a string of this length can be built.</summary>
    public void CheckLength(long length)
    {
        if (length > Context.Limits.MaxTextLength)
            throw Error(ErrorCodes.Limit, $"A string cannot be longer than {Context.Limits.MaxTextLength} characters (MaxTextLength).");
        Budget.RequireText(length);
    }

    public Sequence InFrame(Slot[] frame, Expr body, in Focus focus)
    {
        var outer = Frame;
        Frame = frame;
        CallDepth++;
        try
        {
            return body.Evaluate(this, focus);
        }
        finally
        {
            Frame = outer;
            CallDepth--;
        }
    }

    public void Bind(int slot, in Sequence value) => Frame[slot] = NewSlot(value);

    public Slot NewSlot(in Sequence value) => new(value, ++_lastStamp);

    public ref Remembered Memory(int index) => ref (_memory ??= new Remembered[Plan.Memories])[index];

    /// <summary>An empty list for <see cref="Finish"/>. Most steps find one node, so one list serves many steps.</summary>
    public List<Node> NewList()
    {
        var list = _spareList ?? [];
        _spareList = null;
        return list;
    }

    public Sequence Finish(List<Node> nodes, NodeOrder order)
    {
        var result = Sequence.Of(nodes, order);
        if (nodes.Count <= 1)
            Recycle(nodes);
        return result;
    }

    public void Recycle(List<Node> nodes)
    {
        nodes.Clear();
        _spareList = nodes;
    }

    public void Dispose() => Budget.Dispose();
}
