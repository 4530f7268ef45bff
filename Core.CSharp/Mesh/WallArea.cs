namespace Porekin.Core.Mesh;

/// <summary>The area of a mesh's walls, and the volume between them.</summary>
internal static class WallArea
{
    /// <summary>Over the sample's volume, in 1/voxel. Every rank calls this. The faces that padding lays bare are not the material's, so those layers are left out.</summary>
    public static double PerVolume(PoreMesh mesh)
    {
        var sample = mesh.Frame.Sample;
        int margin = mesh.Frame.Padding > 0 && mesh.Frame.Length > 2 ? 1 : 0;
        var region = sample.With(0, sample.Start.X + margin, sample.End.X - margin);
        var areas = new double[mesh.Tiles.Length];
        var spacing = mesh.Frame.Spacing;
        mesh.Team.Each(areas.Length, t => areas[t] = OfCuts(mesh.Tiles[t], region, spacing) + OfFaces(mesh, t, region));
        return mesh.World.Sum(areas.Sum()) / region.Size.Volume / mesh.Frame.Unit;
    }

    /// <summary>The share of the sample's volume that the cells hold. Every rank calls this.</summary>
    public static double OpenShare(PoreMesh mesh)
    {
        var (sample, volumes) = (mesh.Frame.Sample, new double[mesh.Tiles.Length]);
        mesh.Team.Each(volumes.Length, [MethodImpl(Hot.Loop)] (t) =>
        {
            var tile = mesh.Tiles[t];
            for (int i = 0; i < tile.Count; i++)
                volumes[t] += !sample.Contains(tile.PositionOf(i)) ? 0 : tile.IsCut(i) ? tile.Shapes[tile.CutOf[i]].Volume : 1;
        });
        return mesh.World.Sum(volumes.Sum()) / sample.Size.Volume;
    }

    /// <summary>That of the walls in and around each of a tile's cells, in faces.</summary>
    [MethodImpl(Hot.Loop)]
    public static NativeSpan<float> OfCells(TileGraph view, PoreMesh mesh)
    {
        var (tile, areas) = (view.Tile, view.Take<float>());
        areas.Span().Clear();
        for (int cut = 0; cut < tile.Shapes.Length; cut++)
            areas[mesh.Cuts.Voxels[tile.FirstCut + cut] - tile.First] = tile.Shapes[cut].WallArea(Spacing.Cubes);
        for (int face = 0; face < Faces.Count; face++)
        {
            foreach (int cell in tile.Walls[face].Voxels.Span())
                areas[cell] += mesh.Frame.IsOutermost(tile.PositionOf(cell), face) ? 0 : 1;
        }

        return areas;
    }

    [MethodImpl(Hot.Loop)]
    private static double OfCuts(Tile tile, Box region, Spacing spacing)
    {
        double area = 0;
        for (int i = 0; i < tile.Count; i++)
            area += tile.IsCut(i) && region.Contains(tile.PositionOf(i)) ? tile.Shapes[tile.CutOf[i]].WallArea(spacing) : 0;
        return area;
    }

    [MethodImpl(Hot.Loop)]
    private static double OfFaces(PoreMesh mesh, int t, Box region)
    {
        var (tile, area) = (mesh.Tiles[t], 0.0);
        foreach (var walls in mesh.Walls)
        {
            foreach (int voxel in tile.Walls[walls.Face].Voxels.Span())
                area += region.Contains(tile.PositionOf(voxel)) ? mesh.Frame.Spacing.Rate(walls.Axis) : 0;
        }

        return area;
    }
}
