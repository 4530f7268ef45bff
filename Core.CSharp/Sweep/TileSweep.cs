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
internal sealed unsafe partial class TileSweep<T, V, N, D, S, W> : ITileSweep
    where T : unmanaged, IFloatingPointIeee754<T>
    where V : unmanaged, ILanes<V, T>
    where N : struct, IVectorCount
    where D : struct, IDimensions
    where S : struct, IScheme<T, V>
    where W : struct, IWallKind
{
    private readonly SweepPlan<T> plan;
    private readonly StateLayout layout;
    private readonly LineTable<T> lines;
    private readonly NativeSpan<T> constants;
    private readonly NativeSpan<CutCellTerms<T>> terms;
    private readonly NativeSpan<CutCellKernel<T, V, N, D, W>.Balance> balances;
    private Pass<T> pass;
    private int octant,
        chunk;

    public TileSweep(SweepPlan<T> plan, int mostLines, Arena arena)
    {
        (this.plan, layout) = (plan, plan.Layout);
        lines = new LineTable<T>(arena.Take<T>(mostLines * Length).Start, arena.Take<LineHead<T>>(mostLines).Start);
        constants = arena.Take<T>(Pass<T>.ConstantCount * V.Count);
        terms = arena.Take<CutCellTerms<T>>(CutCellBatch<T, D, W>.MostCells);
        balances = arena.Take<CutCellKernel<T, V, N, D, W>.Balance>(N.Count);
    }

    private static int Width
    {
        [MethodImpl(Hot.Inline)]
        get => N.Count * V.Count;
    }

    /// <summary>The values on a line.</summary>
    private static int Length
    {
        [MethodImpl(Hot.Inline)]
        get => S.Memory * Width;
    }

    [MethodImpl(Hot.Loop)]
    public void Sweep(Pencil pencil, int tileIndex, int octant, int chunk, NativeSpan<nint> parcels)
    {
        var tile = pencil.Tiles[tileIndex];

        this.octant = octant;
        this.chunk = chunk;
        pass = plan.PassOf(octant, chunk);
        pass.Constants = constants.Start;
        S.SetConstants(pass);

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
        if (link.LinesAt(tileIndex).IsEmpty || !Faces.IsInflow(link.Face, octant))
            return;
        if (link.Kind == LinkKind.Lagged)
            EnterDomain(link.Owner.Tiles[tileIndex].Ports[link.Face], link.Face);
        else
            Unpack(link.LinesAt(tileIndex), (T*)parcel);
    }

    [MethodImpl(Hot.Inline)]
    private void EndLines(Link link, int tileIndex, nint parcel)
    {
        if (link.LinesAt(tileIndex).IsEmpty || Faces.IsInflow(link.Face, octant))
            return;
        if (link.Kind == LinkKind.Lagged)
            LeaveDomain(link.Owner.Tiles[tileIndex].Ports[link.Face], link.Face);
        else
            Pack(link.LinesAt(tileIndex), (T*)parcel);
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
            Lines = lines,
            Through = W.CutsCells ? tile.Positions.Start : tile.Lines.Start,
            CutOf = tile.CutOf.Start,
            Shapes = tile.Shapes.Start,
            Cells = plan.Input.Pointer(KineticModel.IndexOf(tile.First), KineticModel.IndexOf(tile.Count)),
            Moments = plan.Output.Pointer(KineticModel.IndexOf(tile.First), KineticModel.IndexOf(tile.Count)),
        };
    }

    /// <summary>Moves the lines through a run of whole voxels, and returns its end.</summary>
    [MethodImpl(Hot.Loop)]
    private ushort* CrossWhole(in Traversal<T> traversal, ushort* order)
    {
        var scheme = default(S);
        scheme.Prepare(pass);
        T* strides = pass.Strides;

        // A voxel's lines are looked up a turn early and its moments summed a turn late, so neither holds up the arithmetic.
        nint next = *order;
        nuint nextLines = LinesOf(traversal, next);
        T* last = traversal.Moments + KineticModel.MomentCount * next;
        Moments<V> sums = default;
        do
        {
            var (voxel, own, table) = (next, nextLines, traversal.Lines);
            next = *(order += traversal.Step);
            nextLines = LinesOf(traversal, next);
            traversal.Prefetch<D, W>(order);
            scheme.Enter(
                table.At(W.CutsCells ? Tracks.AlongX((nint)own) : (ushort)own, Length),
                table.At(W.CutsCells ? Tracks.AlongY((nint)own, D.Count) : (ushort)(own >> 16), Length),
                table.At(W.CutsCells ? Tracks.AlongZ((nint)own) : (ushort)(own >> 32), Length),
                traversal.Cells + KineticModel.MomentCount * voxel
            );
            V.AddSums(sums.Mass, sums.FlowX, sums.FlowY, sums.FlowZ, strides, last);
            last = traversal.Moments + KineticModel.MomentCount * voxel;
            sums = default;
            scheme.Advance(ref sums);
        } while (order != traversal.End && !(W.CutsCells && traversal.CutOf[next] != Tile.Whole));

        V.AddSums(sums.Mass, sums.FlowX, sums.FlowY, sums.FlowZ, strides, last);
        return order;
    }

    [MethodImpl(Hot.Inline)]
    private static nuint LinesOf(in Traversal<T> traversal, nint voxel) =>
        W.CutsCells ? traversal.Through[voxel] : Unsafe.ReadUnaligned<nuint>(traversal.Through + D.Count * voxel);

    [MethodImpl(Hot.Loop)]
    private void EnterDomain(LineEnds ports, int face)
    {
        T* inflow = Locate(layout.Outer[face], plan.Input, ports);
        for (int end = 0; end < ports.Count; end++, inflow += layout.FaceLength)
        {
            var line = lines.At(ports.Lines[end], Length);
            *line.Head = new LineHead<T>(DropOver(S.SurfaceGap - 1, face), -T.One);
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
    private void Emit(Line<T> line, T* h, T level, T share)
    {
        T* weights = plan.LineWeights(chunk),
            values = line.Values;
        for (nint i = 0; i < Width; i += V.Count)
        {
            V weighted = V.All(share) * V.Load(weights + i) * (V.Load(h + i) - V.All(level));
            for (int slot = 0; slot < S.Memory; slot++)
                weighted.Store(values + slot * Width + i);
        }
    }

    /// <summary>Stores sign · (h + lead) of the lines that end at some faces.</summary>
    [MethodImpl(Hot.Loop)]
    private void Absorb(LineEnds ends, T* h, T lead, T sign)
    {
        T* inverse = plan.InverseWeights(chunk);
        for (int end = 0; end < ends.Count; end++, h += layout.FaceLength)
        {
            var line = lines.At(ends.Lines[end], Length);
            for (nint i = 0; i < Width; i += V.Count)
                (V.All(sign) * V.MultiplyAdd(V.Load(line.Values + i), V.Load(inverse + i), V.All(line.Head->Level + lead))).Store(
                    h + i
                );
        }
    }

    /// <summary>A parcel holds the values of its lines, and then their heads.</summary>
    [MethodImpl(Hot.Loop)]
    private void Pack(NativeSpan<ushort> ports, T* parcel)
    {
        var table = lines;
        var heads = (LineHead<T>*)(parcel + ports.Length * Length);
        for (nint port = 0; port < ports.Length; port++, parcel += Length)
        {
            var line = table.At(ports[port], Length);
            heads[port] = *line.Head;
            for (nint i = 0; i < Length; i += V.Count)
                V.Load(line.Values + i).Store(parcel + i);
        }
    }

    [MethodImpl(Hot.Loop)]
    private void Unpack(NativeSpan<ushort> ports, T* parcel)
    {
        var table = lines;
        var heads = (LineHead<T>*)(parcel + ports.Length * Length);
        for (nint port = 0; port < ports.Length; port++, parcel += Length)
        {
            var line = table.At(ports[port], Length);
            *line.Head = heads[port];
            for (nint i = 0; i < Length; i += V.Count)
                V.Load(parcel + i).Store(line.Values + i);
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
        + chunk * Width;
}
