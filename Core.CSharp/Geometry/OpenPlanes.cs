namespace Porekin.Core.Geometry;

/// <summary>
/// Finds slits: planes (in 2D, lines) that meet no solid however far the domain is repeated. Molecules that fly almost along one make
/// the flow grow as the logarithm of the mean free path, so there is no collisionless limit. A straight tube has one.
/// </summary>
internal static class OpenPlanes
{
    /// <summary>Planes with higher Miller indices are open only where some of these are.</summary>
    private const int HighestIndex = 2;

    /// <summary>
    /// The slits' width times their share of the section, which is what they add to the flow; zero if there are none. Every rank
    /// calls this. A plane across the flow carries none of it, and a tilted one goes on only through periodic faces.
    /// </summary>
    public static double Size(PoreSpace space)
    {
        var frame = space.Frame;
        int[] Indices(int axis) => frame.Size[axis] == 1 ? [0] : [.. Enumerable.Range(-HighestIndex, 2 * HighestIndex + 1)];
        bool GoesOn(Int3 normal) =>
            normal.X * normal.X + normal.Y * normal.Y + normal.Z * normal.Z == 1
            || Enumerable.Range(0, 3).All(axis => normal[axis] == 0 || frame.IsPeriodic(axis));
        var normals =
            from x in Indices(0)
            from y in Indices(1)
            from z in Indices(2)
            let normal = new Int3(x, y, z)
            where (z > 0 || (z == 0 && y > 0)) && GoesOn(normal)
            select normal;
        return normals.Sum(normal => Gap(space, normal));
    }

    /// <summary>Sorts the solid into layers a voxel thick. In most media the first few rows fill them all.</summary>
    [MethodImpl(Hot.Loop)]
    private static double Gap(PoreSpace space, Int3 normal)
    {
        var (size, own) = (space.Frame.Size, space.Own);
        int count = Math.Max(
                1,
                Enumerable.Range(0, 3).Where(axis => normal[axis] != 0).Min(axis => size[axis] / Math.Abs(normal[axis]))
            ),
            left = count;
        var isBlocked = new int[count];
        for (int z = own.Start.Z; z < own.End.Z && left > 0; z++)
        {
            for (int y = own.Start.Y; y < own.End.Y && left > 0; y++)
            {
                double phase = normal.Y * (y + 0.5) / size.Y + normal.Z * (z + 0.5) / size.Z + 3 * HighestIndex;
                for (int x = own.Start.X; x < own.End.X; x++)
                {
                    ref int layer = ref isBlocked[(int)((phase + normal.X * (x + 0.5) / size.X) * count + 1e-6) % count];
                    if (layer == 0 && !space.Mask.IsPore(x, y, z))
                        (layer, left) = (1, left - 1);
                    if (layer != 0 && normal.X == 0)
                        break;
                }
            }
        }

        space.World.Sum(isBlocked.AsSpan());
        return Math.Pow(isBlocked.AsSpan().Count(0), 2) / count * space.Frame.Spacing.Coarsest;
    }
}
