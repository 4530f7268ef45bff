using System.Runtime.Intrinsics.X86;
using Porekin.Core.Physics;

namespace Porekin.Core.Sweep;

/// <summary>Sweeps one tile for one pass. <c>parcels</c> holds, for each of the pencil's links, the lines that come in or are to go out.</summary>
internal interface ITileSweep
{
    void Sweep(Pencil pencil, int tileIndex, int octant, int chunk, NativeSpan<nint> parcels);
}

/// <summary>
/// One thread's sweep of a tile: start every line, move them through the voxels, end every line. Voxel walls and boundaries
/// appear only in the first and last step, as plain lists, so the loop over voxels branches only where a run of whole or of cut cells ends.
/// </summary>
internal sealed unsafe partial class TileSweep<T, V, D, S, W> : ITileSweep
    where T : unmanaged, IFloatingPointIeee754<T>
    where V : struct, ILanes<V, T>
    where D : struct, IDimensions
    where S : struct, IScheme<T, V>
    where W : struct, IWallKind
{
    private readonly SweepPlan<T> plan;
    private readonly StateLayout layout;
    private readonly NativeSpan<Line<T>> lineTable;
    private readonly NativeSpan<T> homes,
        terms;
    private Pass<T> pass;
    private int octant,
        chunk;

    public TileSweep(SweepPlan<T> plan, int mostLines, Arena arena)
    {
        (this.plan, layout) = (plan, plan.Layout);
        (lineTable, homes) = (arena.Take<Line<T>>(mostLines), arena.Take<T>(mostLines * plan.Zeros.Length));
        terms = arena.Take<T>(CutCellKernel<T, V, D, W>.TermCount);
        for (int line = 0; line < mostLines; line++)
            lineTable[line].Home = homes.Start + line * plan.Zeros.Length;
    }

    /// <summary>A line that will leave through a port borrows a home in the parcel, and gets its own back as it leaves.</summary>
    private enum PortStep
    {
        Enter,
        Reserve,
        Leave,
    }

    [MethodImpl(Hot.Loop)]
    public void Sweep(Pencil pencil, int tileIndex, int octant, int chunk, NativeSpan<nint> parcels)
    {
        var tile = pencil.Tiles[tileIndex];

        this.octant = octant;
        this.chunk = chunk;
        pass = plan.PassOf(octant, chunk);

        foreach (var link in pencil.Links)
            BeginLines(link, tileIndex, parcels[link.Place]);
        if (W.CutsCells)
            CrossWithCutCells(tile);
        else
            CrossWithWallFaces(tile);
        foreach (var link in pencil.Links)
            EndLines(link, tileIndex, parcels[link.Place]);
    }

    [MethodImpl(Hot.Inline)]
    private void BeginLines(Link link, int tileIndex, nint parcel)
    {
        if (link.HasParcelAt(tileIndex))
            CrossParcel(link.LinesAt(tileIndex), parcel, Faces.IsInflow(link.Face, octant) ? PortStep.Enter : PortStep.Reserve);
        else if (link.Ports[tileIndex].Count > 0 && Faces.IsInflow(link.Face, octant))
            EnterDomain(link.Owner.Tiles[tileIndex].Ports[link.Face], link.Face);
    }

    [MethodImpl(Hot.Inline)]
    private void EndLines(Link link, int tileIndex, nint parcel)
    {
        if (link.Ports[tileIndex].Count == 0 || Faces.IsInflow(link.Face, octant))
            return;
        if (link.Kind == LinkKind.Lagged)
            LeaveDomain(link.Owner.Tiles[tileIndex].Ports[link.Face], link.Face);
        else
            CrossParcel(link.LinesAt(tileIndex), parcel, PortStep.Leave);
    }

    [MethodImpl(Hot.Inline)]
    private Traversal<T> Traverse(Tile tile)
    {
        // An octant that moves down the last axis takes the order of its opposite, from the end.
        bool backwards = Faces.Direction(octant, D.Count - 1) < 0;
        ushort* start = tile.Orders.Start + (backwards ? ((1 << D.Count) - octant) * tile.Count - 1 : octant * tile.Count);
        return new Traversal<T>
        {
            Step = backwards ? -1 : 1,
            Start = start,
            End = start + (backwards ? -tile.Count : tile.Count),
            Lines = lineTable.Pointer(0, tile.LineCount),
            Through = tile.Lines.Start,
            CutOf = tile.CutOf.Start,
            Cells = plan.Input.Pointer(KineticModel.IndexOf(tile.First), KineticModel.IndexOf(tile.Count)),
            Moments = plan.Output.Pointer(KineticModel.IndexOf(tile.First), KineticModel.IndexOf(tile.Count)),
        };
    }

    /// <summary>
    /// Moves the lines through a run of whole voxels, and returns its end. The JIT can inline no more than this has, so one more
    /// helper here, in a scheme or in the lanes turns vector arithmetic into calls.
    /// </summary>
    [MethodImpl(Hot.Loop | MethodImplOptions.NoInlining)]
    private ushort* CrossWhole(in Traversal<T> traversal, ushort* order)
    {
        var (scheme, vectors, step) = (default(S), pass.Width / V.Count, traversal.Step);
        scheme.Prepare(pass);
        var lines = traversal.Lines;
        T* cells = traversal.Cells,
            moments = traversal.Moments,
            strides = pass.Strides;
        ushort* through = traversal.Through,
            cutOf = traversal.CutOf;

        // A voxel's lines are looked up a turn early and its moments summed a turn late, so neither holds up the arithmetic.
        nint next = *order,
            last = next;
        ulong nextLines = Unsafe.ReadUnaligned<ulong>(through + D.Count * next);
        Moments<V> sums = default;
        for (ushort* end = traversal.End; order != end && !(W.CutsCells && cutOf[next] != Tile.Whole);)
        {
            var (voxel, own) = (next, nextLines);
            next = *(order += step);
            nextLines = Unsafe.ReadUnaligned<ulong>(through + D.Count * next);
            if (Sse.IsSupported && !W.CutsCells)
            {
                nint ahead = order[Tile.Lookahead * step];
                Sse.Prefetch0(cells + KineticModel.MomentCount * ahead);
                Sse.Prefetch0(moments + KineticModel.MomentCount * ahead);
                Sse.Prefetch0(through + D.Count * ahead);
            }

            scheme.Enter(
                lines + (ushort)own,
                lines + (ushort)(own >> 16),
                lines + (ushort)(own >> 32),
                cells + KineticModel.MomentCount * voxel
            );
            V.AddSums(sums.Mass, sums.FlowX, sums.FlowY, sums.FlowZ, strides, moments + KineticModel.MomentCount * last);
            last = voxel;

            // Unrolled by hand for chunks of 1, 2, 4 or 8 vectors, so that every address is a constant offset.
            sums = default;
            scheme.Advance(0, ref sums);
            if (vectors > 1)
            {
                scheme.Advance(1, ref sums);
                if (vectors > 2)
                {
                    scheme.Advance(2, ref sums);
                    scheme.Advance(3, ref sums);
                    if (V.Count < 16 && vectors > 4)
                    {
                        scheme.Advance(4, ref sums);
                        scheme.Advance(5, ref sums);
                        scheme.Advance(6, ref sums);
                        scheme.Advance(7, ref sums);
                    }
                }
            }
        }

        V.AddSums(sums.Mass, sums.FlowX, sums.FlowY, sums.FlowZ, strides, moments + KineticModel.MomentCount * last);
        return order;
    }

    [MethodImpl(Hot.Loop)]
    private void EnterDomain(LineEnds ports, int face)
    {
        T* inflow = Locate(layout.Outer[face], plan.Input, ports);
        for (int end = 0; end < ports.Count; end++, inflow += layout.FaceLength)
        {
            var line = lineTable.Pointer(ports.Lines[end], 1);
            line->Head = new LineHead<T>(DropOver(S.SurfaceGap - 1, face), -T.One);
            Emit(line, inflow, T.Zero, T.One);
        }
    }

    [MethodImpl(Hot.Inline)]
    private void LeaveDomain(LineEnds ports, int face)
    {
        var kind = layout.Outer[face].Kind;
        T* outflow = Locate(layout.Outer[layout.Mesh.ReturnFace(face)], plan.Output, ports);
        Absorb(ports, outflow, DropOver(S.SurfaceGap, face), kind == BoundaryCondition.Antisymmetric ? -T.One : T.One);
    }

    /// <summary>Puts share · (h − level) on a line.</summary>
    [MethodImpl(Hot.Inline)]
    private void Emit(Line<T>* line, T* h, T level, T share)
    {
        T* weights = plan.LineWeights(chunk),
            values = line->Values = line->Home;
        for (nint i = 0, width = pass.Width; i < width; i += V.Count)
        {
            V weighted = V.All(share) * V.Load(weights + i) * (V.Load(h + i) - V.All(level));
            for (int slot = 0; slot < S.Memory; slot++)
                weighted.Store(values + slot * width + i);
        }
    }

    /// <summary>Stores sign · (h + lead) of the lines that end at some faces.</summary>
    [MethodImpl(Hot.Loop)]
    private void Absorb(LineEnds ends, T* h, T lead, T sign)
    {
        T* inverse = plan.InverseWeights(chunk);
        for (int end = 0; end < ends.Count; end++, h += layout.FaceLength)
        {
            var line = lineTable[ends.Lines[end]];
            for (nint i = 0; i < pass.Width; i += V.Count)
                (V.All(sign) * V.MultiplyAdd(V.Load(line.Values + i), V.Load(inverse + i), V.All(line.Head.Level + lead))).Store(
                    h + i
                );
        }
    }

    /// <summary>A parcel holds the values of its lines, which voxels read and write in place, and then their heads.</summary>
    [MethodImpl(Hot.Loop)]
    private void CrossParcel(NativeSpan<ushort> ports, nint parcel, PortStep step)
    {
        var (lines, length) = (lineTable, S.Memory * pass.Width);
        T* values = (T*)parcel;
        var heads = (LineHead<T>*)(values + ports.Length * length);
        for (nint port = 0; port < ports.Length; port++, values += length)
        {
            ref var line = ref lines[ports[port]];
            if (step == PortStep.Reserve)
            {
                line.Home = values;
            }
            else if (step == PortStep.Enter)
            {
                line.Values = values;
                line.Head = heads[port];
            }
            else
            {
                heads[port] = line.Head;
                line.Home = homes.Pointer(ports[port] * length, length);
            }
        }
    }

    [MethodImpl(Hot.Inline)]
    private T DropOver(double distance, int face) =>
        Faces.Axis(face) == Frame.FlowAxis ? T.CreateTruncating(distance) * pass.Drop : T.Zero;

    [MethodImpl(Hot.Inline)]
    private T* Locate(StateLayout.Inflow inflow, NativeSpan<T> state, LineEnds ends) =>
        (inflow.IsLagged ? state : plan.Scratch).Pointer(
            layout.IndexOf(inflow, ends.First, 0),
            (long)ends.Count * layout.FaceLength
        )
        + StateLayout.HalfOctant(octant, inflow.Boundary.Axis) * layout.Chunks.PerOctant
        + chunk * pass.Width;
}
