using System.IO.Hashing;
using System.Runtime.InteropServices;

namespace Porekin.Core.Geometry;

/// <summary>How an image meets itself across one pair of its faces.</summary>
/// <param name="Mismatch">The share of the pore area in the two faces that meets solid in the other.</param>
/// <param name="LooksPeriodic">Whether they have pores, and are about as alike as neighbouring layers are.</param>
/// <param name="IsSymmetric">Whether the image is its own reflection, so that a mirror and a repeat are the same.</param>
internal readonly record struct Seam(double Mismatch, bool LooksPeriodic, bool IsSymmetric)
{
    /// <summary>Above this, periodic faces block so many pores that k suffers.</summary>
    public const double LargeMismatch = 0.3;

    /// <summary>Every rank calls this, for its own block, before any pore is dropped.</summary>
    public static Seam Of(PoreMask mask, Frame frame, Box own, int axis, World world)
    {
        var sample = frame.Sample;
        int first = sample.Start[axis],
            last = sample.End[axis] - 1;
        ulong[][] layers =
        [
            .. new[] { first, last, Math.Min(first + 1, last), Math.Max(last - 1, first) }.Select(at =>
                Gather(mask, sample.With(axis, at, at + 1), own, world)
            ),
        ];
        double across = Unmatched(layers[0], layers[1]),
            within = Math.Max(Unmatched(layers[0], layers[2]), Unmatched(layers[1], layers[3]));
        bool hasPores = layers[0].Any(word => word != 0);
        return new Seam(
            across,
            hasPores && last - first > 1 && across <= Math.Min(1.5 * within + 0.01, LargeMismatch),
            axis != Frame.FlowAxis && IsPalindrome(mask, frame, own, axis, world)
        );
    }

    private static double Unmatched(ulong[] one, ulong[] other) =>
        one.Zip(other, (a, b) => (double)BitOperations.PopCount(a ^ b)).Sum()
        / Math.Max(1, one.Concat(other).Sum(word => (double)BitOperations.PopCount(word)));

    /// <summary>A layer's pores as bits, on every rank.</summary>
    [MethodImpl(Hot.Loop)]
    private static ulong[] Gather(PoreMask mask, Box layer, Box own, World world)
    {
        var (bits, part) = (new ulong[layer.Size.Volume / 64 + 1], layer.Intersect(own));
        for (int z = part.Start.Z; z < part.End.Z; z++)
        {
            for (int y = part.Start.Y; y < part.End.Y; y++)
            {
                for (int x = part.Start.X, i = layer.IndexOf(new Int3(x, y, z)); x < part.End.X; x++, i++)
                    bits[i >> 6] |= (mask.Window(x, y, z) & 1) << i;
            }
        }

        world.Sum(bits.AsSpan());
        return bits;
    }

    /// <summary>
    /// Compares a hash of each layer with that of its counterpart. It is a sum over pores, so ranks may share a row.
    /// </summary>
    [MethodImpl(Hot.Loop)]
    private static bool IsPalindrome(PoreMask mask, Frame frame, Box own, int axis, World world)
    {
        const int Piece = 32;
        var (hashes, part) = (new ulong[frame.Size[axis]], own.Intersect(frame.Sample));
        foreach (var row in part.IsEmpty ? [] : part.Rows())
        {
            for (int x = row.X, count; x < part.End.X; x += count)
            {
                count = Math.Min(part.End.X - x, Piece - x % Piece);
                ulong factor = XxHash3.HashToUInt64(MemoryMarshal.AsBytes<int>([x / Piece, row[3 - axis]])) | 1;
                hashes[row[axis]] += factor * ((mask.Window(x, row.Y, row.Z) & BitRow.Lowest(count)) << x % Piece);
            }
        }

        world.Sum(hashes.AsSpan());
        return hashes.SequenceEqual(Enumerable.Reverse(hashes));
    }
}
