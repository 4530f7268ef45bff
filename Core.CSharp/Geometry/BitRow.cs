using System.Runtime.Intrinsics;

namespace Porekin.Core.Geometry;

/// <summary>A row of voxels at one bit each. Rows end in a spare word, so a window may start at any bit.</summary>
internal static class BitRow
{
    public static int Words(int bits) => bits / 64 + 2;

    /// <summary>The 64 bits from <paramref name="first"/> on.</summary>
    [MethodImpl(Hot.Inline)]
    public static ulong Window(ReadOnlySpan<ulong> row, int first) =>
        (row[first >> 6] >> first) | (row[(first >> 6) + 1] << 1 << ~first);

    [MethodImpl(Hot.Inline)]
    public static ulong Lowest(int count) => count >= 64 ? ulong.MaxValue : (1UL << count) - 1;

    /// <summary>Sets the bit of each non-zero byte.</summary>
    [MethodImpl(Hot.Loop)]
    public static void Pack(ReadOnlySpan<byte> voxels, Span<ulong> row, int first)
    {
        int i = 0;
        for (; i + 16 <= voxels.Length; i += 16)
        {
            ulong bits = Vector128
                .GreaterThan(Vector128.Create(voxels.Slice(i, 16)), Vector128<byte>.Zero)
                .ExtractMostSignificantBits();
            int at = first + i;
            row[at >> 6] |= bits << at;
            row[(at >> 6) + 1] |= bits >> 1 >> ~at;
        }

        for (; i < voxels.Length; i++)
            row[(first + i) >> 6] |= (voxels[i] != 0 ? 1UL : 0) << (first + i);
    }

    [MethodImpl(Hot.Loop)]
    public static void Unpack(ReadOnlySpan<ulong> row, int first, Span<byte> voxels)
    {
        var byteOfLane = Vector128.Create(0, 0x0101010101010101UL).AsByte();
        var bitOfLane = Vector128.Create(0x8040201008040201UL).AsByte();
        int i = 0;
        for (; i + 16 <= voxels.Length; i += 16)
        {
            var spread = Vector128.Shuffle(Vector128.CreateScalar(Window(row, first + i)).AsByte(), byteOfLane);
            Vector128.Min(spread & bitOfLane, Vector128<byte>.One).CopyTo(voxels[i..]);
        }

        for (; i < voxels.Length; i++)
            voxels[i] = (byte)(Window(row, first + i) & 1);
    }

    public static void Fill(Span<ulong> row, int start, int end, bool value)
    {
        while (start < end)
        {
            int count = Math.Min(end - start, 64 - (start & 63));
            ulong bits = Lowest(count) << start;
            row[start >> 6] = value ? row[start >> 6] | bits : row[start >> 6] & ~bits;
            start += count;
        }
    }

    /// <summary>
    /// Writes the start and the end of each run of set bits among some, plus an origin, and returns how many numbers that makes.
    /// </summary>
    [MethodImpl(Hot.Loop)]
    public static int RunEdges(ReadOnlySpan<ulong> row, int first, int length, int origin, Span<int> edges)
    {
        int count = 0;
        ulong carry = 0;
        for (int at = 0; at <= length; at += 64)
        {
            ulong bits = Window(row, first + at) & Lowest(length - at);
            for (ulong changes = bits ^ (bits << 1 | carry); changes != 0; changes &= changes - 1)
                edges[count++] = origin + at + BitOperations.TrailingZeroCount(changes);
            carry = bits >> 63;
        }

        return count;
    }
}
