namespace Porekin.Core.Surface;

/// <summary>The surface that was fitted to a scan, seen from the solver's frame. Its level is trilinear between the scan's nodes.</summary>
internal sealed class ScanSurface : SmoothSurface
{
    /// <summary>How many nodes outside the domain may be read.</summary>
    private const int Beyond = 8;

    private readonly NodeLevels levels;
    private readonly SparseField phases;
    private readonly Frame frame;
    private readonly float shift;

    /// <summary>By axis, where each node's <see cref="Sources"/> are kept, from <see cref="Beyond"/> nodes before the domain.</summary>
    private readonly NodeLevels.Place[][][] places;

    /// <summary>Every rank calls this.</summary>
    public ScanSurface(PoreSpace space, NodeLevels levels, SurfaceSource source, Team team)
        : base(new Lattice(space, source.Refine), source)
    {
        (this.levels, frame, shift) = (levels, space.Frame, 2 * source.Shift);
        phases = Phases.Of(space.Mask, Lattice, team);
        NodeLevels.Place[] Locate(int axis, int node) =>
            [.. Sources(axis, node).Select(at => levels.Locate(frame.Axes[axis], at))];
        NodeLevels.Place[][] Along(int axis) =>
            [.. Enumerable.Range(-Beyond, 2 * (Lattice.Size[axis] + Beyond) + 1).Select(node => Locate(axis, node))];
        places = [Along(0), Along(1), Along(2)];
        levels.Fetch(rank => BlocksUnder(space.Partition.Boxes[rank]));
    }

    /// <summary>A thin wall may lie between two pores' centres, and must hardly leak.</summary>
    public override float NarrowestThroat => 0.002f;

    /// <summary>A thin fibre may pass between the centres of pore voxels, so only solid is known by its voxels.</summary>
    public override bool IsUniform(Box box, out bool isPore)
    {
        isPore = false;
        return phases.IsUniform(Under(box, 2), out float phase) && phase == 0;
    }

    public override void ReadPhases(Box box, Span<float> values) => phases.Read(box, values);

    [MethodImpl(Hot.Loop)]
    public override void ReadNodes(Box box, Span<float> nodes)
    {
        var (fine, split) = (NodesOf(box), Lattice.Split);
        if (split.Volume == 1)
        {
            ReadScan(fine, nodes);
            return;
        }

        var under = NodesOf(Under(box, 1));
        var strides = new Int3(1, under.Stride(1), Lattice.Dimensions == 3 ? under.Stride(2) : 0);
        using var coarse = new Rented<float>((int)under.Size.Volume);
        ReadScan(under, coarse.Span);
        foreach (var at in fine.Voxels())
        {
            var offset = at.Minus(under.Start.Times(split));
            var (x, y, z) = (Math.DivRem(offset.X, split.X), Math.DivRem(offset.Y, split.Y), Math.DivRem(offset.Z, split.Z));
            int first = x.Quotient + y.Quotient * strides.Y + z.Quotient * strides.Z;
            float Row(int i) => float.Lerp(coarse.Span[i], coarse.Span[i + 1], (float)x.Remainder / split.X);
            float Plane(int i) => float.Lerp(Row(i), Row(i + strides.Y), (float)y.Remainder / split.Y);
            nodes[fine.IndexOf(at)] = float.Lerp(Plane(first), Plane(first + strides.Z), (float)z.Remainder / split.Z);
        }
    }

    public override void ForgetPhases() => phases.Dispose();

    public override void Dispose() => phases.Dispose();

    /// <summary>
    /// The scan's nodes along one of the solver's axes that stand for a node of the domain. Padding has none. There are two where
    /// periodic faces meet, which is open where both are.
    /// </summary>
    private int[] Sources(int axis, int node)
    {
        int last = Lattice.Size[axis] == 1 && frame.Sample.Size[axis] == 1 ? 0 : 2 * Lattice.Size[axis],
            padding = axis == Frame.FlowAxis ? 2 * frame.Padding / Lattice.Split.X : 0,
            period = Math.Max(1, frame.IsPeriodic(axis) ? last : 2 * last),
            phase = (node % period + period) % period,
            inScan = (phase <= last ? phase : period - phase) - padding;
        if (inScan < 0 || inScan > last - 2 * padding)
            return [];
        inScan = levels.Shape[frame.Axes[axis]] == 1 ? 0 : inScan;
        return phase == 0 && padding == 0 && frame.IsPeriodic(axis) ? [inScan, last] : [inScan];
    }

    private Int3[] BlocksUnder(Box own)
    {
        var nodes = NodesOf(Under(own, 3));
        int[] Along(int axis) =>
            [
                .. Enumerable
                    .Range(nodes.Start[axis], own.IsEmpty ? 0 : nodes.Size[axis])
                    .SelectMany(node => Sources(axis, node))
                    .Select(node => levels.BlockAlong(frame.Axes[axis], node))
                    .Distinct(),
            ];
        int[] columns = Along(0),
            rows = Along(1);
        return [.. from z in Along(2) from y in rows from x in columns select frame.ToImageAxes(new Int3(x, y, z))];
    }

    [MethodImpl(Hot.Loop)]
    private void ReadScan(Box box, Span<float> nodes)
    {
        NodeLevels.Place[][] Along(int axis) => places[axis][(box.Start[axis] + Beyond)..(box.End[axis] + Beyond)];
        var (columns, rows, i) = (Along(0), Along(1), 0);
        foreach (var z in Along(2))
        {
            foreach (var y in rows)
            {
                foreach (var x in columns)
                    nodes[i++] = (x.Length * y.Length * z.Length == 1 ? levels.At(x[0], y[0], z[0]) : Least(x, y, z)) + shift;
            }
        }

        // The solid ends in the sample's face, not a little way into the padding.
        foreach (int face in frame.Padding > 0 ? (int[])[frame.Sample.Start.X, frame.Sample.End.X] : [])
        {
            int node = 2 * face / Lattice.Split.X;
            foreach (var at in box.With(0, node, node + 1).Intersect(box).Voxels())
                nodes[box.IndexOf(at)] = Math.Max(nodes[box.IndexOf(at)], -Stencils.Clearance);
        }
    }

    /// <summary>Padding has no nodes, and is open.</summary>
    private float Least(NodeLevels.Place[] columns, NodeLevels.Place[] rows, NodeLevels.Place[] pages)
    {
        float least = NodeLevels.Far;
        foreach (var z in pages)
        {
            foreach (var y in rows)
            {
                foreach (var x in columns)
                    least = Math.Min(least, levels.At(x, y, z));
            }
        }

        return least;
    }
}
