using System.Xml;
using System.Xml.XPath;
using ActorXml.Core.Query;

namespace ActorXml.Core.Tests.Query;

public class XPathPropertyTests
{
    [Fact]
    public void Random_expressions_agree_with_System_Xml()
    {
        int selected = 0;
        for (int seed = 0; seed < 150; seed++)
        {
            var random = new RandomQueries(seed);
            string xml = random.Document();
            var reference = new XPathDocument(XmlReader.Create(new StringReader(xml)), XmlSpace.Preserve).CreateNavigator();
            var documents = Queries.BothKinds(xml);
            for (int i = 0; i < 40; i++)
            {
                bool isPath = i % 2 == 0;
                string text = isPath ? random.NodeSet(2) : $"string({random.Value(3)})";
                string expected = isPath ? Places(reference.Select(text).Cast<XPathNavigator>()) : (string)reference.Evaluate(text);
                selected += isPath && expected.Length > 0 ? 1 : 0;
                foreach (var result in documents.Select(document => document.XPath(text)))
                {
                    string actual = isPath ? Places(result.Items().Select(item => new NodeNavigator(item.AsNode))) : result.ToXPathString();
                    Assert.True(expected == actual, $"Seed {seed}: {text} on {xml} gave '{actual}', not '{expected}'");
                }
            }
        }

        Assert.InRange(selected, 500, int.MaxValue);
    }

    [Fact]
    public void A_position_after_a_condition_counts_as_in_a_filter_of_the_steps_nodes()
    {
        for (int seed = 0; seed < 150; seed++)
        {
            var random = new RandomQueries(seed);
            foreach (var document in Queries.BothKinds(random.Document()))
            {
                string axis = random.Pick("child", "descendant", "following", "following-sibling", "preceding", "preceding-sibling", "ancestor");
                string predicates = random.Pick("[@k]", "[@k = '1']", "[@k = '2' and *]") + random.Pick("[1]", "[2]", "[last()]", "[position() < 3][last()]", "[2][@j]");
                string nodes = axis[0] is 'p' or 'a' ? $"reverse({axis}::*)" : $"{axis}::*";

                var expected = document.XQuery($"(for $n in /descendant-or-self::node() return $n ! ({nodes}){predicates.Replace("@k =", "string(@k) =")})/.");

                Assert.True(expected.Items().Select(item => item.AsNode).SequenceEqual(document.XPath($"//{axis}::*{predicates}").Items().Select(item => item.AsNode)), $"Seed {seed}");
            }
        }
    }

    [Fact]
    public void The_navigator_gives_System_Xml_the_same_document()
    {
        for (int seed = 0; seed < 100; seed++)
        {
            var random = new RandomQueries(seed);
            string xml = random.Document(), path = random.NodeSet(1);
            var reference = new XPathDocument(XmlReader.Create(new StringReader(xml)), XmlSpace.Preserve).CreateNavigator();
            foreach (var navigator in Queries.BothKinds(xml).Select(document => new NodeNavigator(document)))
                Assert.True(Places(reference.Select(path).Cast<XPathNavigator>()) == Places(navigator.Select(path).Cast<XPathNavigator>()), $"Seed {seed}: {path}");
        }
    }

    private static string Places(IEnumerable<XPathNavigator> nodes) => string.Join(' ', nodes.Select(node => Place(node.Clone())));

    private static string Place(XPathNavigator node)
    {
        string place = node.NodeType == XPathNodeType.Attribute ? "@" + node.Name : "";
        do
        {
            int position = 0;
            while (node.MoveToPrevious())
                position++;
            place = $"{position}/{place}";
        }
        while (node.MoveToParent());
        return place;
    }
}
