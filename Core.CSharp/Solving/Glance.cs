using System.Diagnostics;
using Porekin.Core.Physics;

namespace Porekin.Core.Solving;

/// <summary>Refuses an image that is far too large from its size and a few of its pages, before it is read.</summary>
/// <param name="Frame">The frame of the image, once it is refined.</param>
/// <param name="Refine">How many times each voxel is split along an axis.</param>
/// <param name="MayBeSmooth">Whether the walls may be smooth.</param>
/// <param name="Share">About the least share of the voxels that is sample.</param>
internal sealed record Glance(Frame Frame, int Refine, bool MayBeSmooth, double Share)
{
    /// <summary>A smaller image is read sooner than anyone would mind, and then its forecast is exact.</summary>
    private const double FewestVoxels = 2e7;

    /// <summary>What the leanest solve takes for a cell, beside the mesh.</summary>
    private const double LeastWorkBytes = 90;

    /// <summary>How far above the truth a guess from a few pages may be.</summary>
    private const double Doubt = 1.5;

    private const int Pages = 8,
        Rows = 64,
        LongestRow = 1 << 14;

    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(0.3);

    /// <summary>What the masks of the image, of its connected pores and of the search for them take, for each voxel.</summary>
    public const double MaskBytes = 0.5;

    /// <summary>Every rank calls this. The refusal names the <paramref name="causes"/> of what it would need.</summary>
    public void Require(PoreImage image, Allowance memory, Func<double, string> causes)
    {
        if (Frame.Size.Volume < FewestVoxels)
            return;
        var (pores, walls) = Sample(image);
        double voxels = Share * Frame.Size.Volume;
        var counts = new PoreCounts(
            (long)(pores * voxels),
            (long)(Math.Min(walls, pores) * voxels / Refine),
            default,
            default,
            0
        );
        var traits = WallTraits.Of(MayBeSmooth, Frame, Refine, counts);
        double solve = Math.Max(traits.FitBytes(counts), traits.MeshBytes(counts) + LeastWorkBytes * traits.Cells(counts)),
            masks = MaskBytes * Frame.Size.Volume;
        if (memory.Needed((masks + solve / Doubt) / memory.World.Size) <= memory.Limit)
            return;
        double needed = memory.Needed((masks + solve) / memory.World.Size);
        throw new InputException(memory.Shortage(needed, Frame, Refine, " That is judged from a few of its pages." + causes(needed)));
    }

    /// <summary>
    /// The pores and the wall faces for each voxel, in the median of some pages. A compressed file is read from its start, so each
    /// page is at most twice as deep as the last, and the search stops when it has taken long.
    /// </summary>
    private static (double Pores, double Walls) Sample(PoreImage image)
    {
        var (started, found) = (Stopwatch.GetTimestamp(), new List<(double Pores, double Walls)>());
        for (int page = 0; page < image.Shape.Z; page += Math.Clamp(page, 1, image.Shape.Z / Pages + 1))
        {
            found.Add(Count(image, page));
            if (Stopwatch.GetElapsedTime(started) > Patience)
                break;
        }

        return found.TakeLast(Pages).Order().ElementAt((Math.Min(Pages, found.Count) - 1) / 2);
    }

    /// <summary>From some of its rows. The walls across x stand for those across the other axes.</summary>
    private static (double Pores, double Walls) Count(PoreImage image, int page)
    {
        var (row, rows, pores, walls) = (new byte[Math.Min(LongestRow, image.Shape.X)], Math.Min(Rows, image.Shape.Y), 0.0, 0.0);
        for (int i = 0; i < rows; i++)
        {
            int y = (int)((i + 0.5) * image.Shape.Y / rows);
            image.Read(new Box(new Int3(0, y, page), new Int3(row.Length, y + 1, page + 1)), row);
            pores += row.AsSpan().Count((byte)1);
            walls += row.Zip(row.Skip(1)).Count(pair => pair.First != pair.Second);
        }

        return (pores / rows / row.Length, (image.Shape.Z > 1 ? 3 : 2) * walls / rows / row.Length);
    }
}
