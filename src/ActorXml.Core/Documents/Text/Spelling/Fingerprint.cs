// The nodes of an entity that holds markup are stored like any others. The first of them carries the reference and the
// fingerprint of them all. The writer takes the fingerprint of what it finds from there on, and writes the reference only
// if that is the same. Namespace URIs are left out, because the place of the reference decides them.
//
// Which attributes are defaults is mixed into the hash's second half. Version 0.1.0 stored hashes without that, and they match too.

using System.Buffers.Binary;
using System.Runtime.InteropServices;
using System.Security.Cryptography;

namespace ActorXml.Core.Documents;

/// <summary>The length and hash of a sequence of nodes. Text counts one for each unit, however it is divided.</summary>
internal sealed class Fingerprint : IDisposable
{
    public const int HashSize = 16;

    private readonly IncrementalHash _hash = IncrementalHash.CreateHash(HashAlgorithmName.SHA256);
    private readonly char[] _pending = new char[512];
    private int _pendingLength;
    private ulong _defaults;

    public long Length { get; private set; }

    public void AddText(ReadOnlySpan<char> text)
    {
        Length += text.Length;
        if (text.TryCopyTo(_pending.AsSpan(_pendingLength)))
        {
            _pendingLength += text.Length;
            return;
        }

        Flush();
        _hash.AppendData(MemoryMarshal.AsBytes(text));
    }

    /// <summary>Any node but text. NUL can delimit the parts because no XML holds one.</summary>
    public void AddNode(NodeKind kind, QName name, ReadOnlySpan<char> value, bool isDefault = false)
    {
        if (kind == NodeKind.Attribute)
            _defaults = (_defaults * 3) + (isDefault ? 2UL : 1UL);
        AddText(['\0', (char)kind]);
        AddText(name.Prefix);
        AddText(":");
        AddText(name.Local);
        AddText("\0");
        AddText(value);
        AddText("\0");
    }

    public void AddEndTag() => AddText("\0/");

    /// <summary>Gives the hash and starts anew.</summary>
    public byte[] Finish()
    {
        Flush();
        Length = 0;
        byte[] hash = _hash.GetHashAndReset()[..HashSize];
        Mix(hash, _defaults);
        _defaults = 0;
        return hash;
    }

    /// <summary>Compares the hash with a stored one, and starts anew.</summary>
    public bool FinishAndMatch(ReadOnlySpan<byte> stored)
    {
        ulong defaults = _defaults;
        byte[] hash = Finish();
        if (stored.SequenceEqual(hash))
            return true;
        Mix(hash, defaults);
        return stored.SequenceEqual(hash);
    }

    public void Dispose() => _hash.Dispose();

    /// <summary>Mixing the same in again takes it out.</summary>
    private static void Mix(Span<byte> hash, ulong defaults)
    {
        var half = hash[(HashSize / 2)..];
        BinaryPrimitives.WriteUInt64LittleEndian(half, BinaryPrimitives.ReadUInt64LittleEndian(half) ^ defaults);
    }

    private void Flush()
    {
        _hash.AppendData(MemoryMarshal.AsBytes(_pending.AsSpan(0, _pendingLength)));
        _pendingLength = 0;
    }
}
