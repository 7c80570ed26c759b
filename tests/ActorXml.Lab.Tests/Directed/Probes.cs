namespace ActorXml.Lab.Tests.Directed;

/// <summary>
/// The steps that directed schedules are made of, all at or around the element x. Each jumps to its node by ID, so that no lock on the
/// way there hides a missing one. Each read reports what it has read. Steps are parted by semicolons.
/// </summary>
internal static class Probes
{
    public const string Header = """
        namespace q: urn:q
        document: <r><l id="l"/><x id="x" k="1"><a id="a" k="1"><d id="d" k="1">1</d></a><b id="b">1</b><c id="c"><e id="e" k="1"/></c></x><m id="m"/></r>
        document two: <r>1</r>
        """;

    public const string ValidatedHeader = """
        document: <!DOCTYPE x [<!ELEMENT x (a+, b?, c*)><!ELEMENT a EMPTY><!ELEMENT b EMPTY><!ELEMENT c (a?)>
          <!ATTLIST a id ID #REQUIRED to IDREF #IMPLIED><!ATTLIST b id ID #IMPLIED><!ATTLIST c key ID #IMPLIED k CDATA "1">]>
          <x><a id="a"/><a id="d"/><c key="c"/><c key="e"/></x>
        validate: doc
        """;

    public const string ScannedHeader = """
        namespace q: urn:q
        document: <r><a id="a"><b/></a><a id="b"><b/></a></r>
        """;

    public static string[] Reads { get; } =
    [
        "name id('x')", "name id('b')", "get count(id('d')/ancestor::x)", "jump x; first-child; parent",
        "attribute id('x') k", "attribute id('x') n", "select id('x')/@*", "text id('b')",
        "select id('x')/node()", "select id('a')/following-sibling::node()", "select id('x')/n", "read id('x')", "text id('x')", "get count(id('d')/namespace::*)",
        "jump x; first-child; name", "jump x; last-child; name", "jump a; next; name", "jump c; previous; name", "jump c; next", "jump l; next",
        "get count(//n)", "get count(id('x')//*)", "get count(id('l')/following::b)", "get count(//x/b)", "get count(//x[@k=1])", "get count(//x[b>1])", "get sum(//@k)", "jump n", "jump b",
        "lock id('x')",
    ];

    public static string[] Writes { get; } =
    [
        "set id('x')/@k 2", "set-attribute id('x') n 2", "set-attribute id('x') k", "rename id('x')/@k n", "set id('b') 2", "set id('d')/@k 2", "set id('b')/@id n", "set-attribute id('m') xml:id n",
        "rename id('x') n", "rename id('b') n", "set-attribute id('x') q:n 2", "delete id('x')", "delete id('b')", "replace id('b') <n/>",
        "append id('x') <n id='n'/>", "append id('b') <n/>", "prepend id('x') <n/>", "after id('a') <b>2</b>", "before id('x') <n/>", "move id('m') id('x')", "move id('b') id('m')",
    ];

    public static string[] OnDocuments { get; } = ["list", "open two", "get count(/r/*)", "drop doc", "import doc <r/>", "import two <r/>", "import two <s/>", "import three <r/>"];

    /// <summary>With a low bound on reads, names stand for what these scans read.</summary>
    public static string[] Scanned { get; } =
    [
        "get count(//a/@*)", "get count(//a/namespace::*)", "get count(//a/namespace::*); set-attribute /r k 1", "get count(//a/node())", "rename id('a') n; get count(//n/@*|//n/node())",
        "set-attribute id('a') n 2", "set-attribute id('a') q:n 2", "append id('a') <n/>",
    ];

    /// <summary>Most of these are valid alone, and some are not together.</summary>
    public static string[] Validated { get; } =
    [
        "delete id('a')", "delete id('d')", "after id('d') <b/>", "before id('c') <b/>", "append id('c') <a id='n'/>", "append id('e') <a id='n'/>", "append id('c') <a id='o'/>",
        "set-attribute id('e') key n", "set-attribute id('a') to e", "delete id('e')", "set-attribute id('e') key", "rename id('d') b", "append /x <c/>", "get count(/x/c[@k=1])",
    ];

    /// <summary>
    /// One step for each mode that x can be asked for. Two of them make every mode that comes of a conversion. The two transactions
    /// work on different nodes below x, so that they meet at x alone.
    /// </summary>
    public static string[] ForModes(bool isHolder)
    {
        var (child, deep) = isHolder ? ("a", "d") : ("c", "e");
        return
        [
            "get id('d')/@id", "name id('x')", $"select id('{child}')/following-sibling::node()|id('{child}')/preceding-sibling::node()", "read id('x')",
            $"set id('{deep}')/@k 2", $"rename id('{child}') {child}{child}", "rename id('x') n", "delete id('x')", "lock id('x')",
        ];
    }
}
