using System.Runtime.InteropServices;

namespace Porekin.Core.Scans;

/// <summary>
/// The scan that the same scanner would have made of the same box with larger voxels. Splitting voxels cannot show what a scan has
/// lost, but this loses more in the same way. It is read on demand, like the scan that it is made from.
/// </summary>
internal sealed class CoarserScan(Int3 fine)
{
    /// <summary>Twice as large, and fibres and cracks that are still well resolved would fall apart.</summary>
    private const double Nominal = 1.5;

    /// <summary>A binary image is taken to have had this blur. With less, ties would roughen its walls.</summary>
    private const double BlurOfVoxels = 0.3;

    /// <summary>An image stays 3D, however thin it is.</summary>
    public Int3 Shape { get; } = Int3.From(axis => Math.Max(Math.Min(2, fine[axis]), (int)Math.Round(fine[axis] / Nominal)));

    /// <summary>A voxel's edges over the finer scan's. The axes differ a little, which is ignored, and the long ones count most.</summary>
    public double Ratio => (double)(fine.X + fine.Y + fine.Z - Flat) / (Shape.X + Shape.Y + Shape.Z - Flat);

    private int Flat => Enumerable.Range(0, 3).Count(axis => fine[axis] == 1);

    /// <summary>Each voxel has the phase that most of it has.</summary>
    public PoreImage Voxels(PoreImage image) =>
        new Thresholded(Greys(GreyImage.Of(image), BlurOfVoxels), threshold: 0.5, contrast: 1, placesWalls: false);

    /// <summary>
    /// The same for the phases of a porous matrix. Each is what it adds to the pores and the phases before it, so no gap opens where three
    /// meet.
    /// </summary>
    public PoreImage[] Phases(PoreImage pores, IEnumerable<PoreImage> phases)
    {
        var (found, sum) = (new List<PoreImage>(), pores);
        foreach (var phase in phases)
        {
            var before = Voxels(sum);
            sum = sum.With(phase);
            found.Add(Voxels(sum).Without(before));
        }

        return [.. found];
    }

    /// <summary>The greys under a blur that is as many of the larger voxels wide as <paramref name="blur"/> is of the smaller.</summary>
    public GreyImage Greys(GreyImage image, double blur)
    {
        Taps[][] taps = [.. Enumerable.Range(0, 3).Select(axis => TapsAlong(axis, blur / image.VoxelShape[axis]))];
        return new GreyImage(Shape, image.VoxelShape, (band, greys) => Average(image, taps, band, greys));
    }

    /// <summary>What is not sample has no part in a mean, and a voxel that is mostly such is not sample either.</summary>
    [MethodImpl(Hot.Loop)]
    private static void Average(GreyImage image, Taps[][] taps, Box band, Span<float> greys)
    {
        var source = new Box(Int3.From(a => taps[a][band.Start[a]].First), Int3.From(a => taps[a][band.End[a] - 1].End));
        int width = source.Size.X,
            area = width * source.Size.Y;
        using var stored = new Rented<float>(area);
        using var page = new Rented<Vector2>(area);
        using var row = new Rented<Vector2>(width);
        page.Span.Clear();
        foreach (var (k, weight) in taps[2][band.Start.Z].Weights.Index())
        {
            image.Load(source.With(2, source.Start.Z + k, source.Start.Z + k + 1), stored.Span);
            AddKnown(stored.Span, weight, page.Span);
        }

        for (int y = band.Start.Y, i = 0; y < band.End.Y; y++)
        {
            var sums = row.Span;
            sums.Clear();
            foreach (var (k, weight) in taps[1][y].Weights.Index())
            {
                var line = page.Span.Slice((taps[1][y].First + k - source.Start.Y) * width, width);
                Blas1.Blend<float>(MemoryMarshal.Cast<Vector2, float>(sums), 1, MemoryMarshal.Cast<Vector2, float>(line), weight);
            }

            foreach (var (first, weights) in taps[0].AsSpan(band.Start.X, band.Size.X))
            {
                var sum = Vector2.Zero;
                for (int k = 0; k < weights.Length; k++)
                    sum += weights[k] * sums[first + k - source.Start.X];
                greys[i++] = sum.Y > 0.5f ? sum.X / sum.Y : float.NaN;
            }
        }
    }

    /// <summary>Adds to the weighted sums of the greys, and of the weights.</summary>
    [MethodImpl(Hot.Loop)]
    private static void AddKnown(ReadOnlySpan<float> greys, float weight, Span<Vector2> sums)
    {
        for (int i = 0; i < greys.Length; i++)
            sums[i] += float.IsNaN(greys[i]) ? Vector2.Zero : weight * new Vector2(greys[i], 1);
    }

    /// <summary>A Gaussian makes up what the blur and the voxel's own averaging lack.</summary>
    private Taps[] TapsAlong(int axis, double blur)
    {
        double width = Math.Sqrt((Nominal * Nominal - 1) * (blur * blur + 1.0 / 12));
        Taps Around(double centre)
        {
            int first = Math.Max((int)(centre - 2.5 * width), 0),
                end = Math.Min((int)(centre + 2.5 * width) + 1, fine[axis]);
            double Gaussian(int at) => Math.Exp(-0.5 * Math.Pow((at + 0.5 - centre) / width, 2));
            double total = Enumerable.Range(first, end - first).Sum(Gaussian);
            return new Taps(first, [.. Enumerable.Range(first, end - first).Select(at => (float)(Gaussian(at) / total))]);
        }

        return [.. Enumerable.Range(0, Shape[axis]).Select(at => Around((at + 0.5) * fine[axis] / Shape[axis]))];
    }

    /// <summary>The weights of the finer voxels along one axis, from a first one on.</summary>
    private readonly record struct Taps(int First, float[] Weights)
    {
        public int End => First + Weights.Length;
    }
}
