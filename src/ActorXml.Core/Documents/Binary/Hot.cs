using System.Runtime.CompilerServices;

namespace ActorXml.Core.Documents;

/// <summary>How the runtime is asked to compile the innermost code.</summary>
internal static class Hot
{
    /// <summary>For what an import runs for every node. A first import would otherwise end before the runtime had optimised it.</summary>
    public const MethodImplOptions PerNode = MethodImplOptions.AggressiveOptimization;

    /// <summary>For the small methods that those call. They are compiled without a profile, which would have shown that these are worth inlining.</summary>
    public const MethodImplOptions Inline = MethodImplOptions.AggressiveInlining;
}
