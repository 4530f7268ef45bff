namespace Porekin.Core.Geometry;

/// <summary>One rank's part of the pores that carry flow along one axis, with what is known of the whole.</summary>
internal sealed class PoreSpace
{
    /// <summary>About how many voxels of matrix cost as much as one of gas.</summary>
    private const int GasWeight = 6;

    private readonly Connectivity? pathSource;
    private double? slitSize;

    /// <summary>Every rank calls this.</summary>
    public PoreSpace(
        PoreImage image,
        Frame frame,
        World world,
        int throatLimit = Throats.NarrowestTrusted,
        BlockGrid? blocks = null,
        PorousMatrix? matrix = null
    )
    {
        (Frame, World) = (frame, world);
        Partition = Divide(image, blocks ?? BlockGrid.For(frame, world.Size), matrix);
        var own = Own;
        Mask = PoreMask.Read(image, frame, own);
        var connectivity = new Connectivity(Mask, frame, Partition, world);
        (SpanningVoxels, HasOpenPath, Paths) = (connectivity.SpanningVoxels, connectivity.Percolates, connectivity.Paths);
        if (Paths > 1)
            pathSource = new Connectivity(Mask.Clone(), frame, Partition, world);
        bool hasSeams = frame.Ends == Ends.Periodic || frame.Sides == Sides.Periodic;
        Seams = [.. Enumerable.Range(0, hasSeams ? frame.Dimensions : 0).Select(axis => Seam.Of(Mask, frame, own, axis, world))];
        Margin = Margin.Of(Mask, frame, own, world);
        if (matrix is null)
            connectivity.DropUnconnected();
        else
            Matrix = new MatrixSpace(matrix, Mask, frame, Partition, world);
        Margin = Margin with { Solid = Matrix?.SolidMargin ?? Margin.Solid };
        ThroatSize = HasOpenPath ? Throats.Measure(Mask, frame, Partition, world, throatLimit) : 0;
        Mask.OpenSurroundings(frame);
        OwnCounts = PoreCounts.Of(Mask, frame, own).WithConducting(Matrix?.Mask.Count(own) ?? 0);
        Counts = OwnCounts.Total(world);
        Sightlines = Sightlines.Of(this);
    }

    /// <summary>Null if walls are the faces of the voxels.</summary>
    public SurfaceSource? Surface { get; init; }

    /// <summary>See <see cref="Staircase.Tilt"/>. The faces of voxels have none.</summary>
    public double WallTilt => Surface?.Staircase.Tilt ?? 0;

    public Frame Frame { get; }

    public World World { get; }

    public Partition Partition { get; }

    /// <summary>This rank's block.</summary>
    public Box Own => Partition.Boxes[World.Rank];

    public PoreMask Mask { get; }

    /// <summary>By the image's axis, the pore voxels that join its two ends.</summary>
    public long[] SpanningVoxels { get; }

    /// <summary>Null if all that is not pore is solid.</summary>
    public MatrixSpace? Matrix { get; }

    /// <summary>Whether gas can flow through the pores alone.</summary>
    public bool HasOpenPath { get; }

    public bool Percolates => Matrix?.Percolates ?? HasOpenPath;

    /// <summary>See <see cref="Throats"/>. It is measured only up to the limit given.</summary>
    public int ThroatSize { get; }

    /// <summary>By axis. Empty unless the ends or the sides are periodic.</summary>
    public Seam[] Seams { get; }

    public Margin Margin { get; }

    /// <summary>See <see cref="OpenPlanes"/>. Every rank asks at once.</summary>
    public bool HasSlit => SlitSize > 0;

    /// <summary>See <see cref="OpenPlanes.Size"/>.</summary>
    public double SlitSize => slitSize ??= OpenPlanes.Size(this);

    public PoreCounts OwnCounts { get; }

    public PoreCounts Counts { get; }

    public Sightlines Sightlines { get; }

    /// <summary>With periodic ends, the number of flow paths that do not touch one another.</summary>
    public int Paths { get; }

    /// <summary>Which of the <see cref="Paths"/> each voxel of a box is on, x fastest. Null unless there are several.</summary>
    public int[]? PathsIn(Box box) => pathSource?.PathsIn(box);

    /// <summary>Only the pores that carry flow are work, so they are first found on blocks of equal volume.</summary>
    private Partition Divide(PoreImage image, BlockGrid grid, PorousMatrix? matrix)
    {
        var even = Partition.Even(Frame.Bounds, grid);
        if (World.Size == 1)
            return even;
        var own = even.Boxes[World.Rank];
        var mask = PoreMask.Read(image, Frame, own);
        var both = matrix is null ? null : new MatrixSpace(matrix, mask, Frame, even, World).Mask;
        if (both is null)
            new Connectivity(mask, Frame, even, World).DropUnconnected();
        mask.OpenSurroundings(Frame);
        return Partition.Balance(Frame.Bounds, grid, both is null ? [(mask, 1)] : [(mask, GasWeight), (both, 1)], own, World);
    }
}
