using System.Text;
using System.Xml.Linq;
using Microsoft.Data.Sqlite;

namespace ActorXml.TestChild;

/// <summary>Writes the small store that every later build must open: a checkpoint, and after it one event of each kind. Cooperative work is open on both sides of it.</summary>
internal static class FormatFixture
{
    private const string Book = "<?xml version='1.0' encoding='ISO-8859-1'?>\r\n<!DOCTYPE book SYSTEM \"book.dtd\" [<!ENTITY who 'Zoë'>]>\r\n<?style plain?>\r\n"
        + "<book  xmlns:n=\"urn:notes\" >\r\n  <part key='p1'>By &who; &#x20AC;<![CDATA[<raw>]]></part >\r\n  <part key = \"p2\"></part><!-- old -->\r\n  <n:note>first</n:note>\r\n</book>\r\n";

    private const string BookDtd = "<!ATTLIST part key ID #REQUIRED state CDATA 'draft'>";

    private const string CountXsd = "<xs:schema xmlns:xs='http://www.w3.org/2001/XMLSchema'><xs:element name='count' type='xs:int'/></xs:schema>";

    public static string Rows { get; } = $"<rows>{string.Concat(Enumerable.Range(0, 300).Select(row => $"<row id=\"r{row}\">{row * row}</row>"))}</rows>";

    public static async Task WriteAsync(string folder)
    {
        string work = Directory.CreateTempSubdirectory("actorxml-fixture-").FullName, directory = Path.Join(work, "store");
        File.WriteAllText(Path.Join(work, "book.xml"), Book, Encoding.Latin1);
        File.WriteAllText(Path.Join(work, "book.dtd"), BookDtd);
        File.WriteAllText(Path.Join(work, "count.xsd"), CountXsd);
        await using (var store = await XmlStore.OpenAsync(directory))
        {
            await store.ImportFileAsync("book", Path.Join(work, "book.xml"));
            await ImportAsync(store, "rows", Rows);
            await ImportAsync(store, "dropped", "<gone/>");
            await EditAsync(store, "book", "//n:note", note => note.SetTextAsync("checkpointed"));
            await ImportAsync(store, "count", "<count>1</count>", new() { Schema = Path.Join(work, "count.xsd"), Validate = true });
            await ImportAsync(store, "scene", "<scene><music volume='20'/><effects/></scene>", new() { Cooperative = true, UnorderedParents = ["effects"] });
            await StepAsync(store, "foley", "insert node <door/> into //effects");
            await StepAsync(store, "composer", "replace value of node /scene/music/@volume with 35");
        }

        await using (var store = await XmlStore.OpenAsync(directory))
        {
            await EditAsync(store, "book", "id('p2')", part => part.SetAttributeAsync("state", "final"));
            await EditAsync(store, "book", "id('p2')", async part => await part.AppendAsync(new XElement("line", "€ 5")));
            await EditAsync(store, "book", "//n:note", note => note.RenameAsync("{urn:notes}remark"));
            await EditAsync(store, "book", "//comment()", comment => comment.DeleteAsync());
            await EditAsync(store, "rows", "id('r7')/text()", text => text.SetTextAsync("seven"));
            await ImportAsync(store, "späť", "<late/>");
            await store.DropAsync("dropped");
            await CooperateAsync(store);
            CopyWithoutClosing(directory, folder);
        }

        Directory.Delete(work, recursive: true);
    }

    /// <summary>Leaves the foley artist active, the mixer completed and waiting for them, and the composer with a notice of an undo.</summary>
    private static async Task CooperateAsync(XmlStore store)
    {
        await using var composer = await store.CooperateAsync("scene", "composer");
        await using var foley = await store.CooperateAsync("scene", "foley");
        await using var mixer = await store.CooperateAsync("scene", "mixer");
        await using var guest = await store.CooperateAsync("scene", "guest");
        await foley.UndoAsync(await StepAsync(store, "composer", "delete node //music"));
        await guest.StepAsync(async scene => await (await scene.SelectSingleAsync("//music")).MoveToAsync(await scene.SelectSingleAsync("//effects")));
        await guest.AbortAsync();
        await StepAsync(store, "mixer", "insert node attribute pan {'left'} into //door");

        // The commit never ends here. The status is answered after it, once the completion is durable.
        _ = mixer.CommitAsync();
        while ((await mixer.GetStatusAsync()).State != WorkState.Completed)
            await Task.Yield();
    }

    private static async Task<StepId> StepAsync(XmlStore store, string author, string statement)
    {
        await using var work = await store.CooperateAsync("scene", author);
        return await work.StepAsync(async scene => await scene.UpdateAsync(statement));
    }

    /// <summary>Closing would write a checkpoint. SQLite's backup call gives each database as one file, without a write-ahead file.</summary>
    private static void CopyWithoutClosing(string store, string folder)
    {
        Directory.CreateDirectory(folder);
        File.Copy(Path.Join(store, "format"), Path.Join(folder, "format"), overwrite: true);
        foreach (string file in (string[])["journal.db", "pages.db"])
        {
            File.Delete(Path.Join(folder, file));
            using SqliteConnection source = Connect(Path.Join(store, file)), copy = Connect(Path.Join(folder, file));
            source.BackupDatabase(copy);
        }
    }

    private static SqliteConnection Connect(string path)
    {
        var connection = new SqliteConnection(new SqliteConnectionStringBuilder { DataSource = path, Pooling = false }.ToString());
        connection.Open();
        return connection;
    }

    private static Task ImportAsync(XmlStore store, string name, string xml, ImportOptions? options = null) => store.ImportAsync(name, new MemoryStream(Encoding.UTF8.GetBytes(xml)), options);

    private static Task EditAsync(XmlStore store, string name, string path, Func<StoredNode, ValueTask> edit) =>
        store.RunAsync(async tx => await edit(await (await tx.OpenAsync(name)).SelectSingleAsync(path)));
}
