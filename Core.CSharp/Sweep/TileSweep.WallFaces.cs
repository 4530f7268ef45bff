namespace Porekin.Core.Sweep;

// Voxel walls. They are faces, where lines start and end, so all of a tile's voxels are one run.
internal sealed unsafe partial class TileSweep<T, V, N, D, S, W>
{
    [MethodImpl(Hot.Loop)]
    private void CrossWithWallFaces(Tile tile)
    {
        for (int axis = 0; axis < D.Count; axis++)
            LeaveWalls(tile, Faces.Inflow(octant, axis));
        var traversal = Traverse(tile);
        CrossWhole(traversal, traversal.Start);
        for (int axis = 0; axis < D.Count; axis++)
            HitWalls(tile, Faces.Opposite(Faces.Inflow(octant, axis)));
    }

    [MethodImpl(Hot.Loop)]
    private void LeaveWalls(Tile tile, int face)
    {
        var walls = tile.Walls[face];
        var (lines, lead) = (this.lines, DropOver(S.WallGap - 1, face));
        T* densities = plan.Input.Pointer(layout.WallOffsets[face] + walls.First, walls.Count);
        for (int end = 0; end < walls.Count; end++)
        {
            var line = lines.At(walls.Lines[end], Length);
            *line.Head = new LineHead<T>(densities[end] + lead, T.Zero);
            for (nint i = 0; i < Length; i += V.Count)
                default(V).Store(line.Values + i);
        }

        if (layout.Walls.Length == 0)
            return;
        T* reflected = Locate(layout.Walls[face], plan.Input, walls);
        for (int end = 0; end < walls.Count; end++, reflected += layout.FaceLength)
            Emit(lines.At(walls.Lines[end], Length), reflected, densities[end], T.CreateTruncating(layout.Walls[face].Share));
    }

    [MethodImpl(Hot.Loop)]
    private void HitWalls(Tile tile, int face)
    {
        var walls = tile.Walls[face];
        var (lines, extrapolates) = (this.lines, layout.Discretisation.ExtrapolatesToWalls);
        T* densities = plan.Input.Pointer(layout.WallOffsets[face] + walls.First, walls.Count);
        T* changes = plan.Output.Pointer(layout.WallOffsets[face] + walls.First, walls.Count);
        T* weights = plan.WallWeights(Faces.Axis(face), chunk);
        T lead = DropOver(S.WallGap, face),
            share = plan.WallShare(Faces.Axis(face), chunk);
        for (int end = 0; end < walls.Count; end++)
        {
            var line = lines.At(walls.Lines[end], Length);
            if (extrapolates)
                S.Extrapolate(line);
            changes[end] += share * (line.Head->Level - densities[end] + lead);
        }

        // Four walls at a time share the cost of summing over the lanes.
        int done = 0;
        for (; done + 4 <= walls.Count; done += 4)
        {
            T* a = lines.At(walls.Lines[done], Length).Values,
                b = lines.At(walls.Lines[done + 1], Length).Values;
            T* c = lines.At(walls.Lines[done + 2], Length).Values,
                d = lines.At(walls.Lines[done + 3], Length).Values;
            V fluxA = default,
                fluxB = default,
                fluxC = default,
                fluxD = default;
            for (nint i = 0; i < Width; i += V.Count)
            {
                V weight = V.Load(weights + i);
                (fluxA, fluxB) = (V.MultiplyAdd(weight, a + i, fluxA), V.MultiplyAdd(weight, b + i, fluxB));
                (fluxC, fluxD) = (V.MultiplyAdd(weight, c + i, fluxC), V.MultiplyAdd(weight, d + i, fluxD));
            }

            V.AddSums(fluxA, fluxB, fluxC, fluxD, plan.Ones, changes + done);
        }

        for (; done < walls.Count; done++)
        {
            V flux = default;
            for (nint i = 0; i < Width; i += V.Count)
                flux = V.MultiplyAdd(V.Load(weights + i), lines.At(walls.Lines[done], Length).Values + i, flux);
            changes[done] += flux.Sum();
        }

        if (layout.Walls.Length > 0)
            Absorb(walls, Locate(layout.Walls[face], plan.Output, walls), lead, T.One);
    }
}
