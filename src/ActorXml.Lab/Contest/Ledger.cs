using System.Xml;
using ActorXml.Core.Documents;

namespace ActorXml.Lab.Contest;

/// <summary>What the clients were told has committed, kept outside the store, and held against the document after a run.</summary>
internal sealed class Ledger(Library library)
{
    private readonly Lock _entering = new();
    private readonly Dictionary<string, int> _added = [];
    private readonly List<string> _reported = [];

    public void Enter(IEnumerable<(string Id, int By)> counted)
    {
        lock (_entering)
        {
            foreach (var (id, by) in counted)
                _added[id] = _added.GetValueOrDefault(id) + by;
        }
    }

    public void Report(string fault)
    {
        lock (_entering)
            _reported.Add(fault);
    }

    /// <summary>Gives one line for each fault that was reported or that the document shows. No client may be running.</summary>
    public List<string> Audit(XmlSnapshot snapshot)
    {
        List<string> faults = [.. _reported];
        using var reader = snapshot.CreateReader();
        var (counters, loans) = Read(reader, faults);
        foreach (var (id, count) in counters)
        {
            if (count != Expected(id))
                faults.Add($"the counter of '{id}' is {count}, but the commits add up to {Expected(id)}");
            if (id[0] is 'b' or 'm' && loans.GetValueOrDefault(id) != count)
                faults.Add($"the counter of '{id}' is {count}, but it has {loans.GetValueOrDefault(id)} loans");
        }

        try
        {
            long expected = library.Nodes + (Library.NodesPerLoan * _added.Where(entry => entry.Key[0] == 'b').Sum(entry => entry.Value));
            if (DocumentChecker.Check(snapshot.Backend.Content) is var nodes && nodes != expected)
                faults.Add($"the document has {nodes} nodes, but the commits leave {expected}");
        }
        catch (StoreDamagedException damage)
        {
            faults.Add(damage.Fault);
        }

        return faults;
    }

    private static (Dictionary<string, int> Counters, Dictionary<string, int> Loans) Read(XmlReader reader, List<string> faults)
    {
        Dictionary<string, int> counters = [], loans = [];
        string holder = "", book = "";
        bool beforePreface = false;
        while (reader.Read())
        {
            if (reader.NodeType != XmlNodeType.Element)
                continue;
            if (reader.GetAttribute("id") is { } id)
            {
                counters[holder = id] = XmlConvert.ToInt32(reader.GetAttribute("n") ?? "-1");
                (book, beforePreface) = (id[0] == 'b' ? id : book, id[0] == 'c');
                if (id[0] == 't' && reader.LocalName != Library.TopicName(counters[id]))
                    faults.Add($"'{id}' is called {reader.LocalName} after {counters[id]} renames");
            }
            else if (reader.LocalName == "loan")
            {
                foreach (string party in (string[])[book, reader.GetAttribute("member") ?? ""])
                    loans[party] = loans.GetValueOrDefault(party) + 1;
            }
            else if (beforePreface && reader.LocalName == "p")
            {
                beforePreface = false;
                if (!reader.Read() || reader.Value != Library.Preface(counters[holder]))
                    faults.Add($"'{holder}' begins with '{reader.Value}' after {counters[holder]} revisions");
            }
        }

        return (counters, loans);
    }

    private int Expected(string id) => Library.OpeningCount(id) + _added.GetValueOrDefault(id);
}
