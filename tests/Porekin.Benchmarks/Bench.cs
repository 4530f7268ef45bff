using System.Collections.Concurrent;
using System.Globalization;

namespace Porekin.Benchmarks;

/// <summary>The settings of a benchmark, its scratch folder and its images.</summary>
internal sealed class Bench(Dictionary<string, string> options) : IDisposable
{
    private readonly string folder = Directory.CreateTempSubdirectory("porekin-benchmark").FullName;
    private PoreImage? rock;

    public int Cores => Number("--cores", 2);

    public int Repeats => Number("--repeats", 3);

    /// <summary>How long a PIKS run may take before its remaining iterations are estimated.</summary>
    public int PiksSeconds => Number("--piks-seconds", 300);

    public string RockName => Option("--berea") is null ? "grain pack" : "Berea";

    public string? Option(string flag) =>
        options.GetValueOrDefault(flag) is { } value ? (File.Exists(value) ? Path.GetFullPath(value) : value) : null;

    public string NewFolder() => Directory.CreateDirectory(Path.Combine(folder, Path.GetRandomFileName())).FullName;

    /// <summary>A cube of the 400³ Berea image, or without that, of a grain pack with its size and porosity.</summary>
    public PoreImage Rock(int x, int y, int z, int side)
    {
        if (rock is null)
        {
            using var file = Option("--berea") is { } path ? ImageFile.Open(path) : null;
            rock = (file?.Segment() ?? Generators.RandomPack(new Int3(400, 400, 400), 0.2, 8, seed: 1)).Load();
        }

        return rock.Crop(new Box(new Int3(x, y, z), new Int3(x + side, y + side, z + side)));
    }

    /// <summary>Saves an image as bytes in 3D and as text in 2D, which is what both sides read.</summary>
    public Sample Save(PoreImage image)
    {
        string path = Path.Combine(NewFolder(), image.Shape.Z > 1 ? "image.raw" : "image.dat");
        ImageWriter.Save(image, path);
        return new Sample(path, image.Shape, Survey.Of(image, World.Single).PoreVoxels);
    }

    /// <summary>One item on each core at a time, with the results in order.</summary>
    public TResult[] Each<T, TResult>(IEnumerable<T> items, Func<T, TResult> work) =>
        [.. Partitioner.Create(items, EnumerablePartitionerOptions.NoBuffering).AsParallel().AsOrdered().WithDegreeOfParallelism(Cores).Select(work)];

    public static void Row(params object[] cells) => Console.WriteLine($"| {string.Join(" | ", cells)} |");

    public static void Heading(params string[] cells)
    {
        Row(cells);
        Row([.. cells.Select(_ => "---")]);
    }

    public static T Median<T>(IEnumerable<T> runs, Func<T, double> by)
    {
        T[] sorted = [.. runs.OrderBy(by)];
        return sorted[sorted.Length / 2];
    }

    public void Dispose() => Directory.Delete(folder, recursive: true);

    private int Number(string flag, int fallback) =>
        Option(flag) is { } text ? int.Parse(text, CultureInfo.InvariantCulture) : fallback;
}

internal sealed record Sample(string Path, Int3 Shape, long PoreVoxels);
