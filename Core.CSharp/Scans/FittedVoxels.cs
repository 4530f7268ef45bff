using System.Runtime.InteropServices;
using Porekin.Core.Storage;

namespace Porekin.Core.Scans;

/// <summary>Gathers the pores of the blocks that ranks have fitted, into an image that any of them can read.</summary>
internal sealed class FittedVoxels(NodeLevels levels)
{
    private readonly PoreMask?[] blocks = new PoreMask?[levels.Grid.Size.Volume];

    /// <summary>Threads may store different blocks at once.</summary>
    public void Store(Int3 block, byte[] voxels)
    {
        var mask = new PoreMask(levels.VoxelsOf(block));
        foreach (var row in mask.Bounds.Rows())
            BitRow.Pack(voxels.AsSpan(mask.Bounds.IndexOf(row), mask.Bounds.Size.X), mask.Row(row.Y, row.Z), 0);
        blocks[levels.Grid.IndexOf(block)] = mask;
    }

    /// <summary>Every rank calls this. One rank keeps the image in memory, and several take it in a row of blocks at a time.</summary>
    public PoreImage Gather(VoxelShape voxel)
    {
        var (whole, world) = (new Box(default, levels.Shape), levels.World);
        if (world.Size == 1)
            return PoreImage.Of(Own(whole, levels.Grid), voxel);
        int rowBytes = sizeof(ulong) * BitRow.Words(whole.Size.X);
        var spool = Spool.Filled((double)rowBytes * whole.Size.Y * whole.Size.Z, stream =>
        {
            foreach (var first in levels.Grid.Rows())
            {
                var row = new Box(first, new Int3(levels.Grid.End.X, first.Y + 1, first.Z + 1));
                var mask = Own(levels.VoxelsOf(first).With(0, 0, whole.Size.X), row);
                mask.Unite(world);
                foreach (var (_, y, z) in mask.Bounds.Rows())
                {
                    stream.Position = ((long)z * whole.Size.Y + y) * rowBytes;
                    stream.Write(MemoryMarshal.AsBytes(mask.Row(y, z)));
                }
            }
        });
        return new Spooled(spool, whole.Size, voxel);
    }

    /// <summary>The pores of those among some blocks that this rank has fitted.</summary>
    private PoreMask Own(Box bounds, Box among)
    {
        var mask = new PoreMask(bounds);
        var voxels = new byte[levels.BlockSize.X];
        foreach (var block in among.Voxels().Select(at => blocks[levels.Grid.IndexOf(at)]).OfType<PoreMask>())
        {
            foreach (var (x, y, z) in block.Bounds.Rows())
            {
                BitRow.Unpack(block.Row(y, z), 0, voxels.AsSpan(0, block.Bounds.Size.X));
                BitRow.Pack(voxels.AsSpan(0, block.Bounds.Size.X), mask.Row(y, z), x);
            }
        }

        return mask;
    }

    private sealed class Spooled(Stream bits, Int3 shape, VoxelShape voxel) : PoreImage(shape, voxel)
    {
        internal override void Read(Box band, Span<byte> voxels)
        {
            int words = BitRow.Words(Shape.X);
            using var rows = new Rented<ulong>(words * band.Size.Y);
            lock (bits)
            {
                bits.Position = ((long)band.Start.Z * Shape.Y + band.Start.Y) * words * sizeof(ulong);
                bits.ReadExactly(MemoryMarshal.AsBytes(rows.Span));
            }

            for (int y = 0; y < band.Size.Y; y++)
                BitRow.Unpack(rows.Span.Slice(y * words, words), band.Start.X, voxels.Slice(y * band.Size.X, band.Size.X));
        }
    }
}
