using System.Runtime.Intrinsics;

namespace Porekin.Core.Sweep;

/// <summary>An octant's velocities, padded to whole vectors and cut into chunks whose lines stay in cache.</summary>
internal readonly record struct VelocityChunks(int VectorBits, int Count, int Width)
{
    private const int MostValues = 64;

    /// <summary>What a voxel costs in each pass whatever the width, in vectors.</summary>
    private const int Overhead = 3;

    /// <summary>How many vectors a chunk may have.</summary>
    private static readonly int[] VectorCounts = [1, 2, 3, 4, 6, 8];

    public int PerOctant => Count * Width;

    /// <summary>What a voxel costs in a pass, over its cost with four vectors.</summary>
    public double RelativeCost(int valueBytes) => (8.0 * Width * valueBytes / VectorBits + Overhead) / (4 + Overhead);

    public static int NativeBits =>
        Vector512.IsHardwareAccelerated ? 512
        : Vector256.IsHardwareAccelerated ? 256
        : 128;

    /// <summary>Takes the widest vectors that the velocities fill by more than half, unless a width is given.</summary>
    public static VelocityChunks For(int velocities, int valueBytes, int? vectorBits)
    {
        int bits = vectorBits ?? NativeBits;
        while (vectorBits is null && bits > 128 && 16 * valueBytes * velocities <= bits)
            bits /= 2;
        int lanes = bits / 8 / valueBytes;
        return VectorCounts
            .Where(vectors => vectors * lanes <= MostValues)
            .Select(vectors => new VelocityChunks(bits, (velocities - 1) / (vectors * lanes) + 1, vectors * lanes))
            .MinBy(chunks => chunks.Count * (chunks.Width + Overhead * lanes));
    }

    /// <summary>A line's size in a parcel: its values for each velocity, and the two of its <see cref="LineHead{T}"/>.</summary>
    public int LineBytes(int memory, int valueBytes) => (memory * Width + 2) * valueBytes;
}
