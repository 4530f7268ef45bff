namespace Porekin.Core.Sweep;

// Smooth walls. They are inside cut cells, whose runs take turns with those of whole voxels.
internal sealed unsafe partial class TileSweep<T, V, N, D, S, W>
{
    [MethodImpl(Hot.Loop)]
    private void CrossWithCutCells(Tile tile)
    {
        var traversal = Traverse(tile);
        long first = layout.IndexOfWall(tile.FirstCut),
            count = layout.WallMoments * tile.Shapes.Length;
        var batch = new CutCellBatch<T, D, W>(pass)
        {
            Walls = plan.Input.Pointer(first, count),
            WallSums = plan.Output.Pointer(first, count),
            Emission = plan.Emission.Entries(tile.FirstCut, tile.Shapes.Length).Start,
        };
        for (ushort* order = traversal.Start; order != traversal.End;)
        {
            if (traversal.CutOf[*order] == Tile.Whole)
            {
                order = CrossWhole(traversal, order);
                continue;
            }

            nint taken = batch.Fill(terms.Start, traversal, order, Length);
            CutCellKernel<T, V, N, D, W>.Cross(terms.Start, taken, pass, balances.Start);
            order += taken * traversal.Step;
        }
    }
}
