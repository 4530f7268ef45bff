namespace Porekin.Core.Solving;

/// <summary>
/// Mass defects, summed between surfaces of equal pressure. Unlike planes, those cut through no isolated pore, so they tell how good
/// the flux is while the flow within such pores is still rough.
/// </summary>
internal static class Isobars
{
    private const int Count = 64;

    /// <summary>From inlet to outlet, and then the sum of each defect times its departure from the linear pressure. Every rank calls this.</summary>
    public static double[] Of<T>(PoreMesh mesh, NativeSpan<T> departures, int stride, NativeSpan<float> mass)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        var (parts, gradient, wraps) = (
            new double[mesh.Pencils.Length][],
            1.0 / mesh.Frame.Size.X,
            mesh.Frame.IsPeriodic(Frame.FlowAxis)
        );
        mesh.Team.Each(parts.Length, [MethodImpl(Hot.Loop)] (p) =>
        {
            double[] own = parts[p] = new double[Count + 1];
            foreach (var tile in mesh.Pencils[p].Tiles)
            {
                for (int i = 0, cell = tile.First; i < tile.Count; i++, cell++)
                {
                    double departure = double.CreateTruncating(departures[(long)stride * cell]);
                    int place = (int)Math.Floor(Count * (gradient * (tile.PositionOf(i).X + 0.5) - departure));
                    own[wraps ? place & (Count - 1) : Math.Clamp(place, 0, Count - 1)] += mass[cell];
                    own[Count] += departure * mass[cell];
                }
            }
        });
        var sums = new double[Count + 1];
        foreach (double[] part in parts)
            Blas1.Blend<double>(sums, 1, part, 1);
        mesh.World.Sum(sums.AsSpan());
        return sums;
    }
}
