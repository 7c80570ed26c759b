using System.Runtime.CompilerServices;

namespace ActorXml.Core.Documents;

/// <summary>Something that can let go of its content, when a <see cref="PageCache"/> says so, and read it again.</summary>
internal abstract class Cached
{
    /// <summary>Set by each use and cleared by the cache. A racing update may be lost.</summary>
    public bool WasUsed { get; set; }

    /// <summary>How many evictions the cache had made with this one's last, or 0.</summary>
    public int EvictedAt { get; set; }

    /// <summary>False to be asked again later. It must not block, since the cache is locked.</summary>
    public abstract bool TryEvict();

    /// <summary>It reads first, so that the cores can share a hot page's cache line.</summary>
    [MethodImpl(Hot.Inline)]
    protected void NoteUse()
    {
        if (!WasUsed)
            WasUsed = true;
    }
}
