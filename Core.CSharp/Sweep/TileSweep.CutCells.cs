using System.Runtime.Intrinsics.X86;
using Porekin.Core.Physics;

namespace Porekin.Core.Sweep;

// Smooth walls. They are inside cut cells, whose runs take turns with those of whole voxels.
internal sealed unsafe partial class TileSweep<T, V, D, S, W>
{
    [MethodImpl(Hot.Loop)]
    private void CrossWithCutCells(Tile tile)
    {
        for (int axis = 0; axis < D.Count; axis++)
            LeaveClosedFaces(tile.Walls[Faces.Inflow(octant, axis)]);
        var traversal = Traverse(tile);
        var kernel = KernelFor(tile);
        Fetch(traversal.CutOf, tile.Count);
        Fetch(traversal.Through, D.Count * tile.Count);
        Fetch(traversal.Cells, KineticModel.IndexOf(tile.Count));
        Fetch(traversal.Moments, KineticModel.IndexOf(tile.Count));
        Fetch(kernel.Shapes, tile.Shapes.Length);
        Fetch(kernel.Walls, layout.WallMoments * tile.Shapes.Length);
        Fetch(kernel.WallSums, layout.WallMoments * tile.Shapes.Length);
        for (ushort* order = traversal.Start; order != traversal.End;)
            order = traversal.CutOf[*order] == Tile.Whole ? CrossWhole(traversal, order) : kernel.Cross(traversal, order);
    }

    /// <summary>The order of cut tiles jumps about too much for the processor to fetch ahead by itself.</summary>
    [MethodImpl(Hot.Inline)]
    private static void Fetch<TItem>(TItem* items, long count)
        where TItem : unmanaged
    {
        for (byte* line = (byte*)items, end = (byte*)(items + count); Sse.IsSupported && line < end; line += 64)
            Sse.Prefetch1(line);
    }

    [MethodImpl(Hot.Inline)]
    private CutCellKernel<T, V, D, W> KernelFor(Tile tile)
    {
        long first = layout.IndexOfWall(tile.FirstCut),
            count = layout.WallMoments * tile.Shapes.Length;
        return new CutCellKernel<T, V, D, W>
        {
            Pass = pass,
            Entries = CutCellKernel<T, V, D, W>.FacesOf(octant),
            Exits = CutCellKernel<T, V, D, W>.FacesOf(~octant),
            Terms = terms.Start,
            Shapes = tile.Shapes.Start,
            Walls = plan.Input.Pointer(first, count),
            WallSums = plan.Output.Pointer(first, count),
            Emission = plan.Emission.Entries(tile.FirstCut, tile.Shapes.Length).Start,
        };
    }

    /// <summary>These lines count for nothing in their first cell, but what they hold must be finite.</summary>
    [MethodImpl(Hot.Loop)]
    private void LeaveClosedFaces(LineEnds ends)
    {
        var (lines, zeros) = (lineTable, plan.Zeros);
        for (int end = 0; end < ends.Count; end++)
        {
            ref var line = ref lines[ends.Lines[end]];
            line.Values = zeros.Start;
            line.Head = default;
        }
    }
}
