using System.Diagnostics;
using System.Runtime.CompilerServices;

namespace Porekin.Benchmarks;

/// <summary>What the cores can do at most, and what that would allow the sweep.</summary>
internal static class MachineLimits
{
    private const int Rounds = 50_000_000,
        Chains = 12;

    /// <summary>Vector instructions for a vector of velocities, and for a voxel besides, in the diamond kernel.</summary>
    private const double PerVector3D = 13,
        PerVoxel3D = 24,
        PerVector2D = 9,
        PerVoxel2D = 21;

    /// <summary>Moments read, new moments read and written, line numbers and the order, for each voxel in each pass.</summary>
    private const double BytesPerVisit = 16 + 32 + 6 + 2;

    public static void Report(Bench bench)
    {
        using var team = new Team(bench.Cores);
        int lanes = VelocityChunks.NativeBits / 32;
        Func<float> multiply =
            lanes == 16 ? MultiplyAdds<Lanes512<float>>
            : lanes == 8 ? MultiplyAdds<Lanes256<float>>
            : MultiplyAdds<Lanes128<float>>;
        double instructions = (double)bench.Cores * Rounds * Chains / Fastest(() => team.Run(_ => multiply()));

        using var arena = new Arena();
        const int Length = 1 << 28;
        var (source, target) = (arena.Take<float>(Length), arena.Take<float>(Length));
        source.Span().Fill(1);
        double bandwidth =
            12.0
            * Length
            / Fastest(() =>
                team.For(Length, 1 << 16, (start, end) =>
                    Blas1.Blend<float>(target.Span(start, end - start), 0.5, source.Span(start, end - start), 1)
                )
            );

        double Allowed(int velocities, double perVector, double perVoxel) =>
            instructions * velocities / (velocities * perVector / lanes + perVoxel) / 1e6;
        Bench.Heading($"Limit on {bench.Cores} cores", "Measured", "Million 3D updates a second", "Million 2D updates a second");
        Bench.Row(
            $"{32 * lanes}-bit multiply-adds",
            $"{instructions / 1e9:0.0} billion a second",
            $"{Allowed(64, PerVector3D, PerVoxel3D):#,0}",
            $"{Allowed(16, PerVector2D, PerVoxel2D):#,0}"
        );
        Bench.Row(
            "Memory, streaming",
            $"{bandwidth / 1e9:0.0} GB/s",
            $"{64 * bandwidth / BytesPerVisit / 1e6:#,0}",
            $"{16 * bandwidth / BytesPerVisit / 1e6:#,0}"
        );
    }

    private static double Fastest(Action work) =>
        Enumerable
            .Range(0, 5)
            .Min(_ =>
            {
                long started = Stopwatch.GetTimestamp();
                work();
                return Stopwatch.GetElapsedTime(started).TotalSeconds;
            });

    /// <summary>Enough independent chains to hide the latency of two pipes.</summary>
    [MethodImpl(Hot.Loop)]
    private static float MultiplyAdds<V>()
        where V : unmanaged, ILanes<V, float>
    {
        static V Seed(int chain) => V.All(Random.Shared.Next(chain + 1));
        V a = Seed(1),
            b = Seed(2),
            c = Seed(3),
            d = Seed(4),
            e = Seed(5),
            f = Seed(6),
            g = Seed(7),
            h = Seed(8),
            i = Seed(9),
            j = Seed(10),
            k = Seed(11),
            l = Seed(12);
        V half = V.All(0.5f);
        for (int round = 0; round < Rounds; round++)
        {
            (a, b, c, d) = (
                V.MultiplyAdd(a, half, half),
                V.MultiplyAdd(b, half, half),
                V.MultiplyAdd(c, half, half),
                V.MultiplyAdd(d, half, half)
            );
            (e, f, g, h) = (
                V.MultiplyAdd(e, half, half),
                V.MultiplyAdd(f, half, half),
                V.MultiplyAdd(g, half, half),
                V.MultiplyAdd(h, half, half)
            );
            (i, j, k, l) = (
                V.MultiplyAdd(i, half, half),
                V.MultiplyAdd(j, half, half),
                V.MultiplyAdd(k, half, half),
                V.MultiplyAdd(l, half, half)
            );
        }

        return (a + b + c + d + e + f + g + h + i + j + k + l).Sum();
    }
}
