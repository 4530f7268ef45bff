using System.Runtime.Intrinsics;

namespace Porekin.Core.LowOrder;

/// <summary>
/// What a pressure drives out through the faces of a tile's nodes. The falls are found in double precision, since a pressure may be
/// all but even where it drives the most. A face in a mirror end has the conductance of the half voxel before it.
/// </summary>
internal readonly struct FaceFlows(TileGraph tile, int degree, ByFace<float> conductances, ByFace<double> falls)
{
    private const int Lanes = 4;

    /// <summary><paramref name="departures"/> are from a pressure that falls by the gradient in a voxel, and have current ghosts.</summary>
    [MethodImpl(Hot.Loop)]
    public static FaceFlows Of<T>(
        TileGraph tile,
        int degree,
        ByFace<float> conductances,
        NativeSpan<T> departures,
        double gradient
    )
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        var (own, spread, falls) = (tile.Of(departures), tile.Spread(departures), tile.TakeByFace<double>());
        for (int face = 0; face < degree; face++)
        {
            var (across, ofFace) = (tile.Across.Of(face), falls.Of(face));
            double drop = Faces.Axis(face) == Frame.FlowAxis ? Faces.Sign(face) * gradient : 0;
            for (nint i = 0; i < own.Length; i++)
                ofFace[i] = double.CreateTruncating(own[i]) - double.CreateTruncating(spread[across[i]]) + drop;
            ofFace.Span()[tile.Count..].Clear();
        }

        foreach (var (end, cell, _) in tile.MirrorEnds())
            falls[cell, end.Face] -= Faces.Sign(end.Face) * gradient / 2;
        return new FaceFlows(tile, degree, conductances, falls);
    }

    [MethodImpl(Hot.Inline)]
    public double Outflow(int node, int face) => conductances[node, face] * falls[node, face];

    /// <summary>All that is spent on the way through a face, to the next node or to a mirror end.</summary>
    [MethodImpl(Hot.Inline)]
    public double Work(int node, int face) => Outflow(node, face) * falls[node, face];

    /// <summary>The mass that piles up in each node, and the tile's share of the work.</summary>
    [MethodImpl(Hot.Loop)]
    public (NativeSpan<double> Gains, double Work) Balance()
    {
        var (gains, works) = (tile.Take<double>(), Vector256<double>.Zero);
        var vectors = gains.As<Vector256<double>>();
        for (int i = 0; i < vectors.Length; i++)
        {
            Vector256<double> gain = default,
                spent = default;
            for (int face = 0; face < degree; face++)
            {
                var outflow = Outflows(Lanes * i, face);
                (gain, spent) = (gain - outflow, spent + outflow * Vector256.LoadUnsafe(ref falls[Lanes * i, face]));
            }

            (vectors[i], works) = (gain, works + spent);
        }

        double work = Vector256.Sum(works);
        foreach (var (end, cell, _) in tile.MirrorEnds())
            work += Work(cell, end.Face);
        return (gains, work / 2);
    }

    /// <summary>The mean of what passes a node's two faces along an axis, over the voxel's volume.</summary>
    [MethodImpl(Hot.Inline)]
    public double Through(int node, int axis) => (Outflow(node, Faces.Of(axis, true)) - Outflow(node, Faces.Of(axis, false))) / 2;

    /// <summary>The sum of that over the tile.</summary>
    [MethodImpl(Hot.Loop)]
    public double Through(int axis)
    {
        var sums = Vector256<double>.Zero;
        for (int node = 0; node < tile.Length; node += Lanes)
            sums += Outflows(node, Faces.Of(axis, true)) - Outflows(node, Faces.Of(axis, false));
        return Vector256.Sum(sums) / 2;
    }

    [MethodImpl(Hot.Inline)]
    private Vector256<double> Outflows(int first, int face) =>
        Vector256.WidenLower(Vector128.LoadUnsafe(ref conductances[first, face]).ToVector256Unsafe())
        * Vector256.LoadUnsafe(ref falls[first, face]);
}
