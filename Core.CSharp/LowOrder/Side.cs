using System.Runtime.Intrinsics;
using Porekin.Core.Multigrid;

namespace Porekin.Core.LowOrder;

/// <summary>The neighbours of a tile's cells across their three low faces, or their three high ones. In 2D, y stands in for z.</summary>
internal readonly struct Side(TileGraph tile, int degree, bool high)
{
    private readonly NativeSpan<ushort> x = tile.Across.Of(Faces.Of(0, high)),
        y = tile.Across.Of(Faces.Of(1, high)),
        z = tile.Across.Of(Faces.Of(degree / 2 - 1, high));

    /// <summary>1/Δ along each axis that is swept.</summary>
    public static Quad Rates(PoreGraph graph) =>
        new(0, 1, graph.Spacing.Rate(1), graph.Degree == Faces.Count ? graph.Spacing.Rate(2) : 0);

    /// <summary>The open shares of these faces, for each of a tile's cells.</summary>
    [MethodImpl(Hot.Loop)]
    public static NativeSpan<Quad> Apertures(TileGraph tile, CutCells cuts, bool high)
    {
        var (apertures, shapes, first) = (tile.Take<Quad>(), tile.Tile.Shapes, tile.First);
        var voxels = cuts.Voxels.Slice(tile.Tile.FirstCut, shapes.Length);
        apertures.Span().Fill(Quad.All(1));
        for (int cut = 0; cut < voxels.Length; cut++)
            apertures[voxels[cut] - first] = new Quad(shapes[cut].Apertures(high));
        return apertures;
    }

    /// <summary>A grid's value at each neighbour, after the <paramref name="first"/>.</summary>
    [MethodImpl(Hot.Inline)]
    public Quad Values(NativeSpan<float> grid, nint cell, float first) => new(first, grid[x[cell]], grid[y[cell]], grid[z[cell]]);

    /// <summary>Each neighbour's velocity along its own axis.</summary>
    [MethodImpl(Hot.Inline)]
    public Quad Velocities(NativeSpan<Quad> grid, nint cell)
    {
        var lanes = grid.As<float>();
        return new Quad(
            Vector128.Create(
                0,
                lanes[Quad.Velocity(x[cell], 0)],
                lanes[Quad.Velocity(y[cell], 1)],
                lanes[Quad.Velocity(z[cell], 2)]
            )
        );
    }
}
