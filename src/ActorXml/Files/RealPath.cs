namespace ActorXml.Files;

internal static class RealPath
{
    private const int MaxLinks = 40;

    /// <summary>The path with every link replaced by its target, or null if the links go round in a circle.</summary>
    public static string? Of(string fullPath)
    {
        string done = "";
        var rest = new Stack<string>();
        Follow(fullPath);
        for (int links = 0; rest.TryPop(out string? part);)
        {
            string next = Path.GetFullPath(Path.Join(done, part));
            if (new FileInfo(next).LinkTarget is not { } target)
                done = next;
            else if (++links <= MaxLinks)
                Follow(target);
            else
                return null;
        }

        return done;

        void Follow(string path)
        {
            string root = Path.GetPathRoot(path) ?? "";
            done = root.Length > 0 ? root : done;
            foreach (string part in Enumerable.Reverse(path[root.Length..].Split(['/', Path.DirectorySeparatorChar], StringSplitOptions.RemoveEmptyEntries)))
                rest.Push(part);
        }
    }
}
