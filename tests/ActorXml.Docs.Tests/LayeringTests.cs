using System.Reflection;
using System.Reflection.Metadata;
using System.Reflection.PortableExecutable;
using System.Runtime.CompilerServices;
using System.Text.RegularExpressions;

namespace ActorXml.Docs.Tests;

/// <summary>Holds the code to the map of folders in docs/architecture.md.</summary>
public sealed partial class LayeringTests
{
    /// <summary>The namespaces of the ActorXml assembly, each of which may refer to those before it. "" is the one with the public types.</summary>
    private static readonly string[] Layers = ["Pacing", "Files", "", "Http", "Journal", "History", "Actors", "Cooperation", "Embedded"];

    /// <summary>What the server and the tool use that is not public.</summary>
    private static readonly string[] WithoutPublicForm =
    [
        "IStoreBackend", "ITransactionBackend", "ImportSource", "PatchSource", "ExportDestination", "Importer", "SentFiles", "BackupSource", "DocumentStats", "NamespaceHint",
        "SaveRequest", "FeedRequest", "VersionOrTime", "Times",
        "HttpStore", "BackupStream", "ChangeEvent", "XmlCharset", "TextSpool", "FileErrors", "InputFiles", "StoreFolder",
        "HeavyWork", "PacedRequest", "Computation", "OverloadException", "OwnThread", "CallerStream",
    ];

    [Fact]
    public void A_folder_refers_only_to_those_above_it_on_the_map()
    {
        var faults =
            from file in SourcesOf("ActorXml")
            where Path.GetFileName(file) != "XmlStore.cs"
            let code = CodeOf(file)
            let own = Array.IndexOf(Layers, Namespace().Match(code).Groups[1].Value)
            from layer in Layers.Skip(own + 1).Where(layer => layer.Length > 0)
            where own < 0 || Regex.IsMatch(code, $@"ActorXml\.{layer}\b|new {layer}\.")
            select $"{Path.GetFileName(file)} refers to {layer}";
        Assert.Empty(faults);
    }

    [Fact]
    public void No_actor_is_given_the_engine_or_a_store()
    {
        var actors = typeof(XmlStore).Assembly.GetTypes().Where(type => type.IsAssignableTo(typeof(Akka.Actor.ActorBase))).ToList();
        var given = actors.SelectMany(actor => actor.GetConstructors()).SelectMany(constructor => constructor.GetParameters()).Select(parameter => parameter.ParameterType);
        Assert.Contains(actors, actor => actor.Name == "CoordinatorActor");
        Assert.DoesNotContain(given, type => type.Namespace == "ActorXml.Embedded" || type == typeof(XmlStore));
    }

    [Theory]
    [InlineData("ActorXml")]
    [InlineData("ActorXml.Cluster")]
    public void Nothing_above_Core_names_a_protocols_classes_or_compares_protocols(string project) => Assert.DoesNotContain(
        SourcesOf(project), file => Regex.IsMatch(CodeOf(file), @"\b(OptimisticControl|MarkOrdering|HierarchicalLocking|PointerLocking|SnapshotValidator)\b|(==|!=|is|case) (not )?Protocol\."));

    [Theory]
    [InlineData("ActorXml.Server")]
    [InlineData("ActorXml.Cli")]
    public void The_server_and_the_tool_use_the_public_API_and_a_short_list(string assembly)
    {
        using var file = new PEReader(File.OpenRead(Assembly.Load(assembly).Location));
        var metadata = file.GetMetadataReader();
        var used = metadata.TypeReferences.Select(metadata.GetTypeReference).Select(type => typeof(XmlStore).Assembly.GetType($"{metadata.GetString(type.Namespace)}.{metadata.GetString(type.Name)}")).OfType<Type>().ToList();

        Assert.Contains(typeof(XmlStore), used);
        Assert.Empty(used.Where(type => !type.IsPublic).Select(type => type.Name).Except(WithoutPublicForm));
        Assert.DoesNotContain(typeof(XmlLimits).Assembly.GetCustomAttributes<InternalsVisibleToAttribute>(), friend => friend.AssemblyName == assembly);
    }

    private static List<string> SourcesOf(string project)
    {
        string root = AppContext.BaseDirectory;
        while (!File.Exists(Path.Join(root, "ActorXml.sln")))
            root = Path.GetDirectoryName(root)!;
        List<string> files = [.. Directory.EnumerateFiles(Path.Join(root, "src", project), "*.cs", SearchOption.AllDirectories).Where(file => !file.Split(Path.DirectorySeparatorChar).Contains("obj"))];
        Assert.NotEmpty(files);
        return files;
    }

    private static string CodeOf(string file) => string.Join('\n', File.ReadLines(file).Where(line => !line.TrimStart().StartsWith("//", StringComparison.Ordinal)));

    [GeneratedRegex(@"namespace ActorXml\.?(\w*);")]
    private static partial Regex Namespace();
}
