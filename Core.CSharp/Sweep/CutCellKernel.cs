using System.Runtime.Intrinsics;
using Porekin.Core.Physics;
using Porekin.Core.Surface;

namespace Porekin.Core.Sweep;

/// <summary>
/// The diamond scheme in a cut cell. Along each axis, the part of the faces that is open at both ends is an ordinary diamond
/// direction. What is left over of the inflows joins the wall's emission in a pool, which is one more, and which feeds what is
/// left over of the outflows and the wall. docs/walls.md derives it. Lines carry their values as in a whole cell.
/// </summary>
internal unsafe struct CutCellKernel<T, V, D, W>
    where T : unmanaged, IFloatingPointIeee754<T>
    where V : struct, ILanes<V, T>
    where D : struct, IDimensions
    where W : struct, IWallKind
{
    /// <summary>
    /// Where a cell's terms are: for each, a value of the cell's own and then one for each axis. There are too many for the registers,
    /// so they wait in memory, from where a multiply-add can broadcast them for free.
    /// </summary>
    private const int Through = 0,
        Unmatched = 4,
        Net = 8,
        Facing = 12,
        Source = 16,
        Back = 20,
        Shift = 24,
        Drift = 28;

    public const int TermCount = 32;

    public Pass<T> Pass;
    public T* Terms;

    /// <summary>By axis, the faces that the octant enters and leaves by.</summary>
    public Vector256<int> Entries,
        Exits;

    /// <summary>The tile's first cut cell: its shape, its wall's state, its wall's sums, and its entry of <see cref="WallEmission{T}"/>.</summary>
    public CellShape* Shapes;
    public T* Walls,
        WallSums,
        Emission;

    private static int WallMoments => W.Drifts ? KineticModel.MomentCount : 1;

    public static Vector256<int> FacesOf(int octant) =>
        Vector256.Create(0, Faces.Inflow(octant, 0), Faces.Inflow(octant, 1), Faces.Inflow(octant, 2), 0, 0, 0, 0);

    /// <summary>Moves the lines through a run of cut cells, and returns its end.</summary>
    [MethodImpl(Hot.Loop | MethodImplOptions.NoInlining)]
    public readonly ushort* Cross(in Traversal<T> traversal, ushort* order)
    {
        for (nint cut; order != traversal.End && (cut = traversal.CutOf[*order]) != Tile.Whole; order += traversal.Step)
        {
            nint voxel = *order;
            ushort* through = traversal.Through + D.Count * voxel;
            T* cell = traversal.Cells + KineticModel.MomentCount * voxel;
            SetTerms(cut, cell);
            var x = Way.Enter(traversal.Lines + through[0], cell[0], Pass.Drop, Terms + 1);
            var y = Way.Enter(traversal.Lines + through[1], cell[0], T.Zero, Terms + 2);
            var z = D.Count == 3 ? Way.Enter(traversal.Lines + through[2], cell[0], T.Zero, Terms + 3) : default;
            Advance(x, y, z, traversal.Moments + KineticModel.MomentCount * voxel, WallSums + WallMoments * cut);
        }

        return order;
    }

    [MethodImpl(Hot.Inline)]
    private static void Accumulate(ref Moments<V> sums, V value, V rateX, V rateY, V rateZ)
    {
        sums.Mass += value;
        sums.FlowX = V.MultiplyAdd(value, rateX, sums.FlowX);
        sums.FlowY = V.MultiplyAdd(value, rateY, sums.FlowY);
        if (D.Count == 3)
            sums.FlowZ = V.MultiplyAdd(value, rateZ, sums.FlowZ);
    }

    /// <summary>The sum over the axes of a term times a value.</summary>
    [MethodImpl(Hot.Inline)]
    private static V Sum(T* term, V x, V y, V z)
    {
        V inPlane = V.MultiplyAdd(y, V.All(term[2]), x * V.All(term[1]));
        return D.Count == 3 ? V.MultiplyAdd(z, V.All(term[3]), inPlane) : inPlane;
    }

    /// <summary>All three axes at once. The cell's own values are its wall's level, beside the shifts, and its collisions, beside the source.</summary>
    [MethodImpl(Hot.Inline)]
    private readonly void SetTerms(nint cut, T* cell)
    {
        var shape = Shapes + cut;
        T* terms = Terms,
            wall = Walls + WallMoments * cut;
        T volume = T.CreateTruncating(shape->Volume);
        var apertures = Vector256.Load(shape->Apertures);
        Vector256<T> entry = Four<T>.Of(Vector256.ShuffleNative(apertures, Entries).GetLower()),
            exit = Four<T>.Of(Vector256.ShuffleNative(apertures, Exits).GetLower()),
            both = Vector256.MinNative(entry, exit),
            strides = Four<T>.Load(Pass.Strides);
        Four<T>.Store(both, terms + Through);
        Four<T>.Store(entry - both, terms + Unmatched);
        Four<T>.Store(exit - entry, terms + Net);
        Four<T>.Store(Four<T>.Of(Vector128.Load(shape->Facing - 1)), terms + Facing);
        Four<T>.Store(volume * Pass.Forcing * strides * Four<T>.Load(cell), terms + Source);
        Four<T>.Store(-Pass.Theta * both / Vector256.MaxNative(exit, Vector256.Create(T.CreateTruncating(1e-20))), terms + Back);
        terms[Source] = volume * Pass.CollisionFrequency / (T.One + Pass.Theta);
        terms[Shift] = wall[0] - cell[0];
        if (!W.Drifts)
            return;
        T* mean = Emission + cut * WallEmission<T>.DriftingLength + WallEmission<T>.Mean;
        T two = T.One + T.One;
        terms[Shift] -= two * (wall[1] * mean[0] + wall[2] * mean[1] + wall[3] * mean[2]);
        Four<T>.Store(two * strides * Four<T>.Load(wall), terms + Drift);
    }

    /// <summary>Moves the chunk's velocities through a cell. It adds to the cell's moments and to what its wall has absorbed.</summary>
    [MethodImpl(Hot.Inline)]
    private readonly void Advance(Way x, Way y, Way z, T* moments, T* wallSums)
    {
        V back = V.All(-Pass.Theta),
            lead = V.All(T.One + Pass.Theta),
            tiny = V.All(T.CreateTruncating(1e-20));
        Moments<V> sums = default,
            absorbed = default;
        T* c = Pass.CutCoefficients,
            terms = Terms;
        for (nint i = 0, width = Pass.Width; i < width; i += V.Count, c += Pass<T>.CoefficientCount * V.Count)
        {
            V weight = V.Load(c),
                rateX = V.Load(c + V.Count),
                rateY = V.Load(c + 2 * V.Count),
                rateZ = D.Count == 3 ? V.Load(c + 3 * V.Count) : default,
                unweight = V.Load(c + 4 * V.Count);
            V inX = V.MultiplyAdd(weight, V.All(terms[Shift + 1]), x.From + i),
                inY = V.MultiplyAdd(weight, V.All(terms[Shift + 2]), y.From + i),
                inZ = D.Count == 3 ? V.MultiplyAdd(weight, V.All(terms[Shift + 3]), z.From + i) : default;
            V carriedX = rateX * inX,
                carriedY = rateY * inY,
                carriedZ = rateZ * inZ;

            V net = Sum(terms + Net, rateX, rateY, rateZ),
                emitted = V.Max(net, default) + Sum(terms + Facing, rateX, rateY, rateZ),
                fromWall = W.Drifts ? V.All(terms[Shift]) + Sum(terms + Drift, rateX, rateY, rateZ) : V.All(terms[Shift]);
            V poolRate = Sum(terms + Unmatched, rateX, rateY, rateZ) + emitted,
                pool = V.MultiplyAdd(emitted, weight * fromWall, Sum(terms + Unmatched, carriedX, carriedY, carriedZ));

            // This is (1+θ) h.
            V gain = V.MultiplyAdd(
                    lead,
                    Sum(terms + Through, carriedX, carriedY, carriedZ) + pool,
                    weight * Sum(terms + Source, rateX, rateY, rateZ)
                ),
                h = gain / (V.All(terms[Source]) + Sum(terms + Through, rateX, rateY, rateZ) + poolRate);
            V poolIn = pool / (poolRate + tiny),
                poolOut = V.MultiplyAdd(back, poolIn, h);
            V.MultiplyAdd(inX - poolIn, V.All(terms[Back + 1]), poolOut).Store(x.To + i);
            V.MultiplyAdd(inY - poolIn, V.All(terms[Back + 2]), poolOut).Store(y.To + i);
            if (D.Count == 3)
                V.MultiplyAdd(inZ - poolIn, V.All(terms[Back + 3]), poolOut).Store(z.To + i);

            Accumulate(ref sums, h * unweight, rateX, rateY, rateZ);
            V taken = (emitted - net) * unweight;
            if (W.Drifts)
                Accumulate(ref absorbed, taken * poolOut, rateX, rateY, rateZ);
            else
                absorbed.Mass = V.MultiplyAdd(taken, poolOut, absorbed.Mass);
        }

        V.AddSums(sums.Mass, sums.FlowX, sums.FlowY, sums.FlowZ, Pass.Strides, moments);
        if (W.Drifts)
            V.AddSums(absorbed.Mass, absorbed.FlowX, absorbed.FlowY, absorbed.FlowZ, Pass.Strides, wallSums);
        else
            *wallSums += absorbed.Mass.Sum();
    }

    /// <summary>Where a line's values come from and go to.</summary>
    private struct Way
    {
        public T* From,
            To;

        [MethodImpl(Hot.Inline)]
        public static Way Enter(Line<T>* line, T density, T drop, T* terms)
        {
            terms[Shift] = line->Head.Level - density + drop;
            line->Head.Level = density;
            var way = new Way { From = line->Values, To = line->Home };
            line->Values = way.To;
            return way;
        }
    }
}
