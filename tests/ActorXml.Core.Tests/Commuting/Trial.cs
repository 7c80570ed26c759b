using System.Text;
using ActorXml.Core.Accesses;
using ActorXml.Core.Documents;
using ActorXml.Core.Editing;
using ActorXml.Core.Schema;
using ActorXml.Core.Tests.Documents;
using ActorXml.Core.Transactions;

namespace ActorXml.Core.Tests.Commuting;

/// <param name="MaxReads">Past this many, reads fold into reads of names.</param>
/// <param name="AppendsCommute">Whether an append leaves its place to the commit.</param>
/// <param name="Unnoted">A kind of read to forget, which shows that the test can fail.</param>
internal sealed record Settings(int MaxReads, bool AppendsCommute, AccessKind? Unnoted = null);

/// <summary>A transaction of some operations and the check against the schema, run on one state and not committed yet.</summary>
internal sealed class Trial
{
    private readonly StoreState _start;
    private readonly Settings _settings;
    private readonly DocumentDraft _draft;
    private readonly List<AccessLog> _logs = [];
    private readonly string _result;
    private readonly bool _isRefused;

    public Trial(Operation[] operations, StoreState start, Settings settings, int number)
    {
        (Operations, _start, _settings) = (operations, start, settings);
        _draft = new(Specimen.Name, 1, null) { Reserved = new() { AppendZone = settings.AppendsCommute ? number : null } };
        _draft.ShowOwnEdits();
        try
        {
            _result = string.Join("; ", operations.Select(Run));
            Check();
        }
        catch (ActorXmlException refusal) when (refusal is not StoreDamagedException)
        {
            _logs.ForEach(log => log.ForgetWrites());
            (_result, _isRefused) = ("refused", true);
        }

        Accesses = [.. _logs.SelectMany(log => log.Accesses.ToArray()).Where(access => access.Kind != settings.Unnoted)];
        Writes = Array.FindAll(Accesses, access => access.IsWrite);
    }

    public Operation[] Operations { get; }

    public Access[] Accesses { get; }

    public Access[] Writes { get; }

    /// <summary>The state after its commit.</summary>
    public StoreState End => field ??= CommitTo(_start);

    public Trial Again(StoreState later) => new(Operations, later, _settings, number: 2);

    /// <summary>Its result, and the document that its edits make of a state: as it is exported, and with what the export leaves out.</summary>
    public string OutcomeIn(StoreState state)
    {
        if (Writes.Length == 0)
            return _result;
        try
        {
            var content = CommitTo(state).Find(Specimen.Name).Content;
            var nodes = new StringBuilder();
            for (var walker = new NodeWalker(content); walker.Read();)
                nodes.Append(' ').Append(walker.Depth).Append('{').Append(walker.Name.Uri).Append('}').Append(walker.Name).Append('=').Append(Encoding.UTF8.GetString(walker.Utf8Value));
            return $"{_result}: {new Stored(content).Xml.Split("]>")[^1]}{nodes}".ReplaceLineEndings("\\n");
        }
        catch (StoreDamagedException damage)
        {
            return damage.Message;
        }
    }

    public override string ToString() => string.Join(", then ", Operations.Select(operation => operation.Text));

    private StoreState CommitTo(StoreState state) => state.Apply(state.Settle([new(Specimen.Name, false, null, _isRefused ? [] : _draft.Edits)]), new EditApplier());

    private string Run(Operation operation)
    {
        var pass = Begin().Passes[0];
        string result = operation.Run(pass);
        pass.UsedEditor?.Finish();
        if (pass.HasEdits)
            _draft.Accept(pass.Log, pass.UsedEditor.Buffer);
        return result;
    }

    private void Check()
    {
        if (_draft.NeedsValidation(_start))
            DocumentCheck.CheckEdits(Begin(), [_draft]);
    }

    private Evaluation Begin()
    {
        var evaluation = new Evaluation(_start, [], new(XmlLimits.Default), new() { Reads = new(_settings.MaxReads) });
        _logs.Add(evaluation.On(_draft).Log);
        return evaluation;
    }
}
