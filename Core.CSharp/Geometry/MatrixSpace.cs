namespace Porekin.Core.Geometry;

/// <summary>One rank's part of the pores and the matrix that carry flow together.</summary>
internal sealed class MatrixSpace
{
    /// <summary>Erases the <paramref name="pores"/> that the flow cannot reach even through the matrix. Every rank calls this.</summary>
    public MatrixSpace(PorousMatrix source, PoreMask pores, Frame frame, Partition partition, World world)
    {
        var own = partition.Boxes[world.Rank];
        (Source, Mask) = (source, source.With(pores, frame, own));
        var connectivity = new Connectivity(Mask, frame, partition, world);
        (SpanningVoxels, Percolates) = (connectivity.SpanningVoxels, connectivity.Percolates);
        SpanningPores = connectivity.SpanningAmong(pores, world);
        SolidMargin = Margin.Of(Mask, frame, own, world).Solid;
        connectivity.DropUnconnected();
        pores.KeepOnly(Mask);
        Mask.OpenSurroundings(frame);
    }

    public PorousMatrix Source { get; }

    /// <summary>Set for pore and matrix alike.</summary>
    public PoreMask Mask { get; }

    /// <summary>By the image's axis, the voxels of pore and matrix that join its two ends.</summary>
    public long[] SpanningVoxels { get; }

    /// <summary>The pore voxels among those.</summary>
    public long[] SpanningPores { get; }

    /// <summary>As <see cref="Margin.Solid"/>, which the pores alone would take the matrix for.</summary>
    public double SolidMargin { get; }

    public bool Percolates { get; }
}
