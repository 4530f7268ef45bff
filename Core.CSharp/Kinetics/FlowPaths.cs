namespace Porekin.Core.Kinetics;

/// <summary>Which of <paramref name="Count"/> separate paths between periodic or padded ends each of a rank's voxels is on.</summary>
internal sealed record FlowPaths(int[] Labels, int Count)
{
    public static FlowPaths Of(PoreSpace space, PoreMesh mesh)
    {
        var labels = new int[mesh.Count];
        foreach (var pencil in mesh.Pencils)
        {
            if (space.PathsIn(pencil.Box) is not { } paths)
                break;
            var size = pencil.Box.Size;
            foreach (var tile in pencil.Tiles)
            {
                for (int i = 0; i < tile.Count; i++)
                {
                    var at = tile.PositionOf(i).Minus(pencil.Box.Start);
                    labels[tile.First + i] = paths[(at.Z * size.Y + at.Y) * size.X + at.X];
                }
            }
        }

        return new FlowPaths(labels, Math.Max(1, space.Paths));
    }
}
