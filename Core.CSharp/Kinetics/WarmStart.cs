using System.Numerics;
using Porekin.Core.Memory;
using Porekin.Core.Physics;

namespace Porekin.Core.Kinetics;

/// <summary>A first guess from the solution at another mean free path, grid or precision on the same mesh.</summary>
internal static class WarmStart
{
    /// <summary>The density hardly depends on the mean free path. The flow does, by about <paramref name="flowRatio"/>.</summary>
    public static void Fill<T>(
        StateVector guess,
        NativeSpan<T> values,
        StateVector known,
        double flowRatio,
        RestrictProlong<T> transfer
    )
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        var (to, from) = (guess.Layout, known.Layout);
        bool sameGrid = to.Grid.Kind == from.Grid.Kind && to.Lagged.Length == from.Lagged.Length;
        to.Mesh.Team.For(to.Mesh.Count, [MethodImpl(Hot.Loop)] (start, end) =>
        {
            for (long i = KineticModel.IndexOf(start); i < KineticModel.IndexOf(end); i++)
                values[i] = T.CreateTruncating(
                    known.Values[i] * (i % KineticModel.MomentCount == KineticModel.Density ? 1 : flowRatio)
                );
            foreach (var walls in to.Mesh.Walls)
            {
                for (
                    long k = walls.IndexFrom(start), last = walls.IndexFrom(end), offset = to.WallOffsets[walls.Face];
                    k < last;
                    k++
                )
                    values[offset + k] = T.CreateTruncating(known.Values[offset + k]);
            }

            CopyCutWalls(guess, known, flowRatio, start, end);
            if (!sameGrid)
                transfer.InflowsFromCells(values, start, end);
            for (int b = 0; sameGrid && b < to.Lagged.Length; b++)
                CopyInflows(guess, known, b, flowRatio, start, end);
        });
    }

    [MethodImpl(Hot.Loop)]
    private static void CopyCutWalls(StateVector guess, StateVector known, double flowRatio, int start, int end)
    {
        var (to, from, cuts) = (guess.Layout, known.Layout, guess.Layout.Mesh.Cuts);
        for (int cut = cuts.IndexFrom(start), last = cuts.IndexFrom(end); cut < last; cut++)
        {
            for (int moment = 0; moment < Math.Min(to.WallMoments, from.WallMoments); moment++)
                guess.Values[to.IndexOfWall(cut) + moment] =
                    known.Values[from.IndexOfWall(cut) + moment] * (moment == KineticModel.Density ? 1 : flowRatio);
        }
    }

    [MethodImpl(Hot.Loop)]
    private static void CopyInflows(StateVector guess, StateVector known, int inflow, double flowRatio, int start, int end)
    {
        var (to, from, boundary) = (guess.Layout, known.Layout, guess.Layout.Lagged[inflow].Boundary);
        var grid = to.Grid;
        for (int k = boundary.IndexFrom(start), last = boundary.IndexFrom(end); k < last; k++)
        {
            double density = known.Values.Moment(boundary.Voxels[k], KineticModel.Density);
            for (int octant = 0; octant < grid.Octants / 2; octant++)
            {
                long target = to.IndexOf(to.Lagged[inflow], k, octant),
                    source = from.IndexOf(from.Lagged[inflow], k, octant);
                for (int v = 0; v < grid.Count; v++)
                    guess.Values[target + v] = density + flowRatio * (known.Values[source + v] - density);
            }
        }
    }
}
