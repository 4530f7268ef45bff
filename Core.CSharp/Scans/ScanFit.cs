namespace Porekin.Core.Scans;

/// <summary>
/// The surface whose own scan matches a whole image. Each block is fitted alone, from its greys and a margin of them, so the
/// result is the same on any number of ranks and threads.
/// </summary>
/// <param name="Levels">The surface.</param>
/// <param name="Voxels">Its pores, by which it is connected.</param>
/// <param name="OpenVolume">Its pore volume, in voxels.</param>
internal sealed record ScanFit(NodeLevels Levels, PoreImage Voxels, double OpenVolume)
{
    /// <summary>Twice as many move a diffusivity by 2 % or so.</summary>
    private const int Rounds = 30;

    /// <summary>What each thread holds for the block that it fits.</summary>
    public const double ThreadBytes = 40e6;

    /// <summary>Every rank calls this, and fits a share of the blocks.</summary>
    public static ScanFit Of(GreyImage image, ScanModel model, World world, int threads, CancellationToken cancellation = default)
    {
        var levels = new NodeLevels(image.Shape, world);
        var voxels = new FittedVoxels(levels);
        var volumes = new double[levels.Grid.Size.Volume];
        using var team = new Team((int)Math.Min(threads, volumes.Length));

        // Files are read fastest page by page, so the blocks of one slab are fitted together.
        var own = levels.Grid.Voxels().Where(block => levels.OwnerOf(block) == world.Rank);
        foreach (Int3[] slab in own.GroupBy(block => image.Shape.Z > 1 ? block.Z : block.Y).Select(group => group.ToArray()))
        {
            Box[] boxes = Array.ConvertAll(slab, block => Piece.Around(levels.VoxelsOf(block), image, model.Blur));
            var stored = new Box(
                Int3.From(axis => boxes.Min(box => box.Start[axis])),
                Int3.From(axis => boxes.Max(box => box.End[axis]))
            ).Intersect(image.Bounds);
            using var arena = new Arena();
            var greys = arena.Take<float>(stored.Size.Volume);
            image.Load(stored, greys.Span());
            team.Each(cancellation.IsCancellationRequested ? 0 : slab.Length, i =>
            {
                var piece = Piece.Cut(image, levels.VoxelsOf(slab[i]), model.Blur, stored, greys.Span());
                volumes[levels.Grid.IndexOf(slab[i])] = Fit(piece, slab[i], model, image.VoxelShape, levels, voxels);
            });
        }

        if (world.Any(cancellation.IsCancellationRequested))
            throw new OperationCanceledException(cancellation);
        world.Sum(volumes.AsSpan());
        var pores = voxels.Gather(image.VoxelShape);

        // The pieces' greys are garbage by now, and would otherwise stay in memory through the solves.
        Garbage.Return();
        return new ScanFit(levels, pores, volumes.Sum());
    }

    /// <summary>Returns the block's open volume.</summary>
    private static double Fit(Piece piece, Int3 block, ScanModel model, VoxelShape voxel, NodeLevels levels, FittedVoxels voxels)
    {
        using var fit = new PieceFit(piece.Box.Size, voxel);
        fit.Fit(piece, model, Rounds);
        var (grid, core) = (fit.Grid, piece.Core);
        var fitted = new FittedBlock(grid, piece, fit.Levels);
        double volume = fitted.OpenVolume(fit.Shares());
        fitted.ThickenLeakingWalls();
        fitted.Seal();
        var corner = core.Start.Minus(piece.Box.Start);
        levels.Store(block, fit.Levels[grid.NodeIndex(corner.Plus(corner))..], grid.Steps);
        voxels.Store(block, fitted.Voxels());
        return volume;
    }
}
