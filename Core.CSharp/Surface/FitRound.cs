using static Porekin.Core.Surface.Stencils;

namespace Porekin.Core.Surface;

/// <summary>
/// The two halves of a round of the <see cref="SurfaceFit"/>, on one part of a brick after another. One serves one thread. Only what has a
/// rim is copied: the rest is read and written in its brick, whole vectors at a time. Sums are paired, so that a mirrored image gives the same bits.
/// </summary>
internal sealed class FitRound<D>
    where D : struct, IDimensions
{
    /// <summary>How far a round raises the level, for each unit of open share that the neighbourhood lacks.</summary>
    private const float Gain = 0.35f;

    /// <summary>A ridge of the level has no slope, but its voxel is not all pore.</summary>
    private const float LeastSlope = 0.7f;

    private const int Rim = Lattice.Reach;

    private readonly Lattice lattice;
    private readonly NativeSpan<float> block,
        blurred;

    public FitRound(Lattice lattice, Arena arena)
    {
        this.lattice = lattice;
        long room = lattice.Around(new Box(default, lattice.BrickSize), Rim).Size.Volume + Vector<float>.Count;

        // The rows start on whole vectors after their rims.
        (block, blurred) = (arena.Take<float>(Rim + room).Slice(Rim, room), arena.Take<float>(Rim + room).Slice(Rim, room));
    }

    /// <summary>A brick's row, which is a constant so that the stencils' offsets are.</summary>
    private static int BrickRow
    {
        [MethodImpl(Hot.Inline)]
        get => typeof(D) == typeof(Three) ? Lattice.BrickLength : Lattice.FlatBrickLength;
    }

    /// <summary>A block's.</summary>
    private static int Row
    {
        [MethodImpl(Hot.Inline)]
        get => BrickRow + 2 * Rim;
    }

    /// <summary>
    /// A step of the flow that flattens fourth differences, and the open share that each voxel lacks before it. The share goes by
    /// the voxel's mean of the trilinear level, which is lower than its centre's in a narrow pore.
    /// </summary>
    [MethodImpl(Hot.Loop)]
    public void Flatten(
        Box part,
        float step,
        SparseField levels,
        SparseField wanted,
        SparseField flattened,
        SparseField shortfall
    )
    {
        var box = BlockAround(part, rim: 2);
        levels.Read(box.With(0, box.Start.X, Reached(part)), block.Span(), box.Size);
        lattice.Extrapolate(box, block.Span());
        var (open, flatter, lack, size) = (
            wanted.From(part.Start),
            flattened.From(part.Start),
            shortfall.From(part.Start),
            part.Size
        );
        var (from, first, page) = (block, box.IndexOf(part.Start), (nint)Row * box.Size.Y);
        for (nint z = 0; z < size.Z; z++)
        {
            for (nint y = 0; y < size.Y; y++)
            {
                for (
                    nint i = first + z * page + y * Row, at = (z * Lattice.BrickWidth + y) * BrickRow, end = at + size.X;
                    at < end;
                    i += Vector<float>.Count, at += Vector<float>.Count
                )
                {
                    ref float centre = ref from[i];
                    Vector<float> own = At(ref centre, 0);
                    var (second, fourth, slope) = Differences(ref centre, own, 1);
                    Add(Differences(ref centre, own, Row));
                    if (D.Count == 3)
                        Add(Differences(ref centre, own, page));
                    (own - step * fourth).StoreUnsafe(ref flatter[at]);
                    var depth =
                        (own + MeanWeight * second)
                        / Vector.MaxNative(0.5f * Vector.SquareRoot(slope), new Vector<float>(LeastSlope));
                    var share = Vector.MinNative(
                        Vector.MaxNative(depth + new Vector<float>(0.5f), Vector<float>.Zero),
                        Vector<float>.One
                    );
                    (At(ref open[at], 0) - share).StoreUnsafe(ref lack[at]);

                    [MethodImpl(Hot.Inline)]
                    void Add((Vector<float> Second, Vector<float> Fourth, Vector<float> Slope) along)
                    {
                        second += along.Second;
                        fourth += along.Fourth;
                        slope += along.Slope;
                    }
                }
            }
        }
    }

    /// <summary>
    /// Raises the level where a neighbourhood has lost pore volume. Without this, walls wander as they flatten. Then it gives each
    /// centre its own sign back, and at least its bound.
    /// </summary>
    [MethodImpl(Hot.Loop)]
    public void Refill(Box part, SparseField shortfall, SparseField flattened, SparseField bounds, SparseField levels)
    {
        var (box, size) = (BlockAround(part, Rim), part.Size);
        shortfall.Read(box.With(0, box.Start.X, Reached(part)), block.Span(), box.Size);
        var (flatter, least, level) = (flattened.From(part.Start), bounds.From(part.Start), levels.From(part.Start));
        nint page = Row * box.Size.Y;
        for (nint z = 0; z < size.Z; z++)
        {
            var rows = D.Count == 3 ? blurred : block;
            for (nint i = 0; D.Count == 3 && i < page; i += Vector<float>.Count)
                Binomial(ref block[(z + Rim) * page + i], page).StoreUnsafe(ref rows[i]);
            var columns = blurred.Slice(D.Count == 3 ? page : 0, page);
            for (nint i = 0; i < size.Y * Row; i += Vector<float>.Count)
                Binomial(ref rows[Rim * Row + i], Row).StoreUnsafe(ref columns[i]);
            for (nint y = 0; y < size.Y; y++)
            {
                for (
                    nint i = Rim + y * Row, at = (z * Lattice.BrickWidth + y) * BrickRow, end = at + size.X;
                    at < end;
                    i += Vector<float>.Count, at += Vector<float>.Count
                )
                {
                    Vector<float> bound = At(ref least[at], 0),
                        sign = Vector.CopySign(Vector<float>.One, bound),
                        raised = At(ref flatter[at], 0) + Gain * Binomial(ref columns[i], 1);
                    (sign * Vector.MinNative(Vector.MaxNative(sign * raised, sign * bound), new Vector<float>(Far))).StoreUnsafe(
                        ref level[at]
                    );
                }
            }
        }
    }

    [MethodImpl(Hot.Inline)]
    private static (Vector<float> Second, Vector<float> Fourth, Vector<float> Slope) Differences(
        ref float centre,
        Vector<float> own,
        nint stride
    )
    {
        Vector<float> low = At(ref centre, -stride),
            high = At(ref centre, stride),
            bend = low + high - (own + own),
            limited = Limit(bend);
        return (
            bend,
            Limit(At(ref centre, -2 * stride) + own - (low + low))
                + Limit(At(ref centre, 2 * stride) + own - (high + high))
                - (limited + limited),
            (high - low) * (high - low)
        );
    }

    private static int Reached(Box part) => part.End.X + Rim;

    /// <summary>Its rows are a whole brick's, with a rim.</summary>
    private Box BlockAround(Box part, int rim) =>
        lattice.Around(part, rim).With(0, part.Start.X - Rim, part.Start.X + BrickRow + Rim);
}
