namespace Porekin.Core.Surface;

/// <summary>How much of each voxel is open, by where its greys cross the threshold.</summary>
internal static class GreyShares
{
    /// <summary>No wall passes through a voxel whose level is held above this.</summary>
    private const float NearWall = 0.55f;

    /// <summary>The greys of the bricks near walls. Padding has none, and is NaN.</summary>
    public static SparseField Load(Lattice lattice, Frame frame, GreyLevels greys, Box[] parts)
    {
        var field = new SparseField(lattice);
        var imageFrame = new Frame(
            frame.ToImageAxes(lattice.Size with { X = frame.Length / lattice.Split.X }),
            (Axis)frame.Axes.X,
            frame.Ends,
            frame.Padding / lattice.Split.X
        );

        // Files are read fastest page by page, so the bricks of one slab of pages are filled together.
        int pageAxis = Enumerable.Range(0, 3).First(axis => frame.Axes[axis] == 2);
        foreach (var slab in parts.GroupBy(part => part.Start[pageAxis]).OrderBy(slab => slab.Key))
        {
            var block = lattice.Own.With(pageAxis, slab.Key, slab.First().End[pageAxis]);
            var values = new float[block.Size.Volume];
            Array.Fill(values, float.NaN);
            foreach (var band in Bands.Of(imageFrame.ToImage(block.Intersect(imageFrame.Sample))))
                Transpose(band, greys, imageFrame, block, values);
            foreach (var part in slab)
                field.Write(part, values, block);
        }

        field.Exchange();
        return field;
    }

    /// <summary>Where the greys disagree with the voxels, as in a dropped pore, the voxels decide. Elsewhere the greys loosen the bounds.</summary>
    [MethodImpl(Hot.Loop)]
    public static void Of(float[] greys, Box block, float[] bounds, Box part, int dimensions, float[] shares)
    {
        ReadOnlySpan<int> strides = [1, block.Stride(1), block.Stride(2)];
        for (int z = part.Start.Z, own = 0; z < part.End.Z; z++)
        {
            for (int y = part.Start.Y; y < part.End.Y; y++)
            {
                for (int x = part.Start.X; x < part.End.X; x++, own++)
                {
                    int i = block.IndexOf(new Int3(x, y, z));
                    float slope = 0,
                        second = 0;

                    // The steeper side is the one with the wall. A central difference would halve the slope of a sharp edge.
                    foreach (int stride in strides[..dimensions])
                    {
                        float ahead = greys[i + stride] - greys[i],
                            behind = greys[i] - greys[i - stride];
                        slope += Math.Max(ahead * ahead, behind * behind);
                        second += ahead - behind;
                    }

                    slope = MathF.Sqrt(slope);
                    bool isPore = bounds[own] > 0;
                    shares[own] = isPore ? 1 : 0;
                    if (!(slope > 0) || Math.Abs(bounds[own]) > NearWall || isPore != greys[i] > 0)
                        continue;
                    shares[own] = Math.Clamp(0.5f + (greys[i] + Stencils.MeanWeight * second) / slope, 0, 1);
                    bounds[own] = MathF.CopySign(
                        Math.Clamp(Math.Abs(greys[i]) / slope, Stencils.Clearance, Math.Abs(bounds[own])),
                        bounds[own]
                    );
                }
            }
        }
    }

    [MethodImpl(Hot.Loop)]
    private static void Transpose(Box band, GreyLevels greys, Frame frame, Box block, float[] values)
    {
        using var levels = new Rented<float>((int)band.Size.Volume);
        greys(band, levels.Span);
        for (int y = band.Start.Y, i = 0; y < band.End.Y; y++)
        {
            for (int x = band.Start.X; x < band.End.X; x++)
                values[block.IndexOf(frame.FromImage(new Int3(x, y, band.Start.Z)))] = levels.Span[i++];
        }
    }
}
