using Porekin.Core.Physics;

namespace Porekin.Core.Planning;

/// <summary>The cells of a whole sample, and the faces through which lines pass from one to the next.</summary>
internal sealed class Passages
{
    private readonly Frame frame;
    private readonly PoreMask cells;

    /// <summary>By axis, the cells that are open at their high face. Null where that is so between any two cells.</summary>
    private readonly PoreMask[]? open;

    /// <summary>Between pore voxels. That is exact for voxel walls, and smooth ones open some more.</summary>
    public Passages(PoreSpace space) => (frame, cells) = (space.Frame, space.Mask);

    /// <summary>Those of one rank's mesh.</summary>
    private Passages(PoreMesh mesh)
    {
        (frame, cells) = (mesh.Frame, new PoreMask(mesh.Box));
        open = [.. Enumerable.Range(0, mesh.Dimensions).Select(_ => new PoreMask(mesh.Box))];
        foreach (var tile in mesh.Tiles)
        {
            for (int i = 0; i < tile.Count; i++)
            {
                var (x, y, z) = tile.PositionOf(i);
                cells.Fill(x, x + 1, y, z, true);
                for (int axis = 0; axis < open.Length; axis++)
                    open[axis].Fill(x, x + 1, y, z, (tile.Joined[i] >> Faces.Of(axis, true) & 1) != 0);
            }
        }
    }

    /// <summary>Smooth walls take a mesh. Where that would take more than so many bytes, their pore voxels stand for it.</summary>
    public static Passages Of(PoreSpace space, double mostBytes)
    {
        var walls = WallTraits.Of(space);
        if (!walls.OpensVoxels || Math.Max(walls.FitBytes(space.Counts), walls.MeshBytes(space.Counts)) > mostBytes)
            return new Passages(space);
        using var team = new Team(Environment.ProcessorCount);
        using var mesh = new PoreMesh(space, team, Tiling.For(space.Frame, space.Partition.Grid, 1));
        return new Passages(mesh);
    }

    public bool IsEmpty(Box box) => cells.IsUniform(box, out bool isOpen) && !isOpen;

    /// <summary>The lines that cross one face of a layer of voxels.</summary>
    public long Count(Box layer, int face)
    {
        int axis = Faces.Axis(face);
        if (open is null)
            return cells.OpenFaces(layer, face);
        var below = Faces.IsHigh(face) ? layer : layer.Shifted(axis, layer.Start[axis] == 0 ? frame.Size[axis] - 1 : -1);
        return open[axis].Count(below);
    }
}
