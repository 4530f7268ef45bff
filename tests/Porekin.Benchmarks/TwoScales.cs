using System.Text.Json;

namespace Porekin.Benchmarks;

/// <summary>The curve of an image with a porous matrix, beside that of a rock of the same size.</summary>
internal static class TwoScales
{
    private const int Side = 200;

    public static void Report(Bench bench)
    {
        Bench.Heading("Sample", "Seconds", "Peak MB", "Time over the rock's", "Memory over the rock's", "Most sweeps");
        var rock = PorekinRun.Command(bench, "sweep", bench.Save(bench.Rock(100, 100, 100, Side)), "");
        Row($"{bench.RockName} {Side}³", rock, rock);
        var cube = new Int3(Side, Side, Side);
        (string, PoreImage)[] pores =
        [
            ("Vugs", Generators.Foam(cube, 0.1, 6, seed: 1)),
            ("Winding pores", Generators.Sponge(cube, 0.1, 3.5, seed: 1)),
            ("Cracks", Generators.Cracks(cube, 0.1, 2, seed: 1)),
        ];
        foreach (var (name, image) in pores)
            Row(name, PorekinRun.Command(bench, "sweep", Save(bench, image), "--voxel-size 1um --matrix 1=20nm,0.3,3"), rock);
    }

    private static void Row(string name, Measured run, Measured rock) =>
        Bench.Row(
            name,
            $"{run.Seconds:0}",
            $"{run.PeakBytes / 1e6:0}",
            $"{run.Seconds / rock.Seconds:0.0}",
            $"{run.PeakBytes / rock.PeakBytes:0.0}",
            JsonDocument
                .Parse(run.Output)
                .RootElement.GetProperty("limit_runs")
                .EnumerateArray()
                .Where(solve => solve.GetProperty("method").GetString() == "kinetic")
                .Max(solve => solve.GetProperty("sweeps").GetInt32())
        );

    /// <summary>A tenth is pore (0), a half is matrix (1), and the rest is solid (2).</summary>
    private static Sample Save(Bench bench, PoreImage image)
    {
        var (pores, matrix) = (image.Load(), Generators.Sponge(image.Shape, 0.5 / 0.9, 5, seed: 2).Load());
        var labels = new byte[image.Shape.Volume];
        for (int i = 0; i < labels.Length; i++)
        {
            var (x, y, z) = (i % Side, i / Side % Side, i / Side / Side);
            labels[i] = (byte)(pores.IsPore(x, y, z) ? 0 : matrix.IsPore(x, y, z) ? 1 : 2);
        }

        string path = Path.Combine(bench.NewFolder(), "labels.raw");
        File.WriteAllBytes(path, labels);
        return new Sample(path, image.Shape, labels.AsSpan().Count((byte)0));
    }
}
