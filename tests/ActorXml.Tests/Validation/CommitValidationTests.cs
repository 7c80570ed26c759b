using System.Xml.Linq;
using ActorXml.Core.Accesses;
using ActorXml.Core.Schema;

namespace ActorXml.Tests.Validation;

public sealed class CommitValidationTests
{
    private static readonly (string Statement, string Path, string Rule)[] Refused =
    [
        ("delete node /bank/name", "/bank/account[1]", "'name' is expected"),
        ("insert node <entry/> into /bank/account[2]/entry[1]", "/bank/account[2]/entry[1]", "'entry'"),
        ("insert node <note/> as last into /bank/account[2]", "/bank/account[2]/note", "must be (note?, entry*, closed?), but 'note' stands"),
        ("insert nodes (<branch/>, <online/>) after /bank/name", "/bank/online", "'online' stands"),
        ("insert node 'words' into /bank/account[2]", "/bank/account[2]/text()", "elements only"),
        ("insert node attribute colour {'red'} into /bank/account[2]", "/bank/account[2]/@colour", "colour"),
        ("insert node attribute kind {'gold'} into /bank/account[2]", "/bank/account[2]/@kind", "gold"),
        ("delete node /bank/account[3]/@no", "/bank/account[3]", "must have the attribute 'no'"),
        ("rename node /bank/account[3] as 'acount'", "/bank/acount", "'acount' stands"),
        ("replace value of node /bank/account[3]/@no with 'a4'", "/bank/account[3]/@no", "/bank/account[4]/@no has it too"),
        ("insert node <account no=' a4 '/> after /bank/account[4]", "/bank/account[5]/@no", "must be unique"),
        ("insert node <transfer from='a1' to='a2 a9'/> into /bank", "/bank/transfer[2]/@to", "no element has the ID 'a9'"),
        ("delete node /bank/account[2]", "/bank/transfer/@to", "no element has the ID 'a2'"),
        ("replace value of node /bank/account[1]/@no with 'b1'", "/bank/transfer/@from", "no element has the ID 'a1'"),
    ];

    [Fact]
    public async Task A_commit_that_would_leave_the_document_invalid_is_refused_once_with_path_and_rule()
    {
        await using var test = await TestStore.OpenAsync();
        foreach (string schema in Schemas.Banks)
        {
            await test.ImportAsync(Schemas.Bank(), schema, validate: true);
            foreach (var (statement, path, rule) in Refused)
            {
                int runs = 0;
                var refusal = await Assert.ThrowsAsync<InvalidDocumentException>(() => test.EditAsync(async document =>
                {
                    runs++;
                    await document.UpdateAsync(statement);
                }));
                Assert.StartsWith(path, refusal.Path);
                Assert.Contains(rule, refusal.Rule);
                Assert.Equal(("doc", 1), (refusal.Document, runs));
            }

            Assert.Equal(Schemas.Bank(), await test.ExportAsync());
        }
    }

    [Fact]
    public async Task A_refused_transaction_has_ended_and_holds_nothing()
    {
        await using var test = await TestStore.OpenAsync();
        await test.ImportAsync(Schemas.Bank(), Schemas.BankDtd, validate: true);
        var (transaction, document) = await test.BeginAsync("t");
        await transaction.ImportAsync("other", TestStore.Bytes("<r/>"));
        await document.UpdateAsync("delete node /bank/name");
        await Assert.ThrowsAsync<InvalidDocumentException>(() => transaction.CommitAsync());

        Assert.Contains("has ended", (await Assert.ThrowsAsync<ActorXmlException>(async () => await document.GetTextAsync())).Message);
        await test.EditAsync(async again => await again.UpdateAsync("replace value of node /bank/name with 'C'")).WaitAsync(TestStore.Patience);
        Assert.Equal(["doc"], await test.Store.ListAsync());
    }

    [Fact]
    public async Task A_document_may_be_invalid_until_the_commit()
    {
        await using var test = await TestStore.OpenAsync();
        foreach (string schema in Schemas.Banks)
        {
            await test.ImportAsync(Schemas.Bank(), schema, validate: true);
            await test.EditAsync(async document =>
            {
                await document.UpdateAsync("delete nodes (/bank/name, /bank/account[2])");
                await document.UpdateAsync("insert node <name>C</name> as first into /bank, replace value of node /bank/account[2]/@no with 'a2'");
            });
            Assert.StartsWith("<bank><name>C</name>", await test.ExportAsync());
            Assert.Empty(await test.Store.CheckAsync());
        }
    }

    [Fact]
    public async Task Namespaces_decide_which_declaration_or_wildcard_an_element_meets()
    {
        string schema = Schemas.Xsd(
            """
            <xs:element name='r'><xs:complexType><xs:sequence>
              <xs:element name='a' type='xs:QName' maxOccurs='unbounded'/><xs:any namespace='##other' processContents='lax' minOccurs='0' maxOccurs='unbounded'/>
            </xs:sequence></xs:complexType></xs:element>
            """,
            "targetNamespace='urn:t' elementFormDefault='qualified'");
        (string Content, bool IsValid)[] cases =
        [
            ("<a xmlns='urn:t'>t:x</a>", true), ("<t:a>unbound:x</t:a>", false), ("<a>t:x</a>", false), ("<t:b/>", false), ("<e xmlns='urn:e'><t:r/></e>", false),
            ("<e xmlns='urn:e' any='1'>text</e>", true), ("<t:a>x</t:a>", false),
        ];
        await using var test = await TestStore.OpenAsync();
        await test.ImportAsync("<t:r xmlns:t='urn:t'><t:a>t:x</t:a></t:r>", schema, validate: true);
        foreach (var (content, isValid) in cases)
        {
            var refusal = await Record.ExceptionAsync(() => test.EditAsync(async document => await document.UpdateAsync((XmlExpression)("insert node " + content + " as last into /*"))));
            Assert.True(isValid ? refusal is null : refusal is InvalidDocumentException, $"{content}: {refusal}");
        }
    }

    [Fact]
    public async Task A_small_edit_is_checked_with_the_same_few_accesses_in_a_small_and_a_large_document()
    {
        Func<StoredNode, Task>[] edits =
        [
            async account => await account.SetAttributeAsync("balance", "7"),
            async account => await account.AppendAsync(new XElement("entry")),
            async account => await account.InsertAfterAsync(XElement.Parse("<account no='fresh'/>")),
            async account => await account.DeleteAsync(),
            async account => await (await account.ParentAsync())!.AppendAsync(XElement.Parse("<transfer from='a3' to='a4 a5'/>")),
        ];
        await using var test = await TestStore.OpenAsync();
        foreach (string schema in Schemas.Banks)
        {
            int[] small = await CountAsync(schema, 10);
            Assert.Equal(small, await CountAsync(schema, 20_000));
            Assert.All(small, count => Assert.InRange(count, 1, 30));
        }

        async Task<int[]> CountAsync(string schema, int accounts)
        {
            await test.ImportAsync(Schemas.Bank(accounts), schema, validate: true);
            var counts = new List<int>();
            foreach (var edit in edits)
            {
                var (transaction, document) = await test.BeginAsync("t");
                await edit((await document.GetElementByIdAsync($"a{accounts / 2}"))!);
                var accesses = await AccessesOfCheckAsync(transaction);
                Assert.DoesNotContain(accesses, access => access.Kind is AccessKind.ReadSubtree or AccessKind.ReadChildren);
                counts.Add(accesses.Length);
                await transaction.RollbackAsync();
            }

            return [.. counts];
        }
    }

    [Fact]
    public async Task An_identity_constraint_widens_only_the_checks_of_edits_that_it_can_see()
    {
        const string key = "<xs:unique name='k'><xs:selector xpath='account'/><xs:field xpath='@kind'/></xs:unique>";
        await using var test = await TestStore.OpenAsync();
        await test.ImportAsync(Schemas.Bank(), Schemas.BankXsd.Replace("</xs:sequence></xs:complexType></xs:element>", $"</xs:sequence></xs:complexType>{key}</xs:element>"), validate: true);
        var (transaction, document) = await test.BeginAsync("t");
        await document.UpdateAsync("insert node attribute balance {1} into //account[1], insert node <entry/> into //account[1]");
        Assert.DoesNotContain(await AccessesOfCheckAsync(transaction), access => access.Kind == AccessKind.ReadSubtree);
        await document.UpdateAsync("insert node attribute kind {'cash'} into //account[1]");
        await transaction.CommitAsync();

        var refusal = await Assert.ThrowsAsync<InvalidDocumentException>(() => test.EditAsync(async again => await again.UpdateAsync("insert node attribute kind {'cash'} into //account[3]")));
        Assert.Equal("/bank/account[3]", refusal.Path);
    }

    internal static ValueTask<Access[]> AccessesOfCheckAsync(XmlTransaction transaction) => ((Embedded.Session)transaction.Backend).InTurnAsync(
        0, (session, _) => session.RunAsync(session.Documents.ToValidate(), (drafts, evaluation) => DocumentCheck.CheckEdits(evaluation, drafts) ? evaluation.Passes[0].Log.Accesses.ToArray() : []), default);
}
