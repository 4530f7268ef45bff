using Porekin.Core.Surface;

namespace Porekin.Core.Scans;

/// <summary>What is read from the levels that were fitted to a piece.</summary>
internal readonly ref struct FittedBlock(NodeGrid grid, Piece piece, Span<float> levels)
{
    /// <summary>A voxel whose centre's level is beyond this has no wall in it.</summary>
    private const float NearWall = 1.75f;

    private readonly Span<float> levels = levels;
    private readonly int[] offsets = Offsets(grid.Steps);

    /// <summary>Makes solid of all that is not sample, up to the faces of its voxels.</summary>
    [MethodImpl(Hot.Loop)]
    public void Seal()
    {
        if (!Array.Exists(piece.Greys, float.IsNaN))
            return;
        foreach (var at in piece.Box.Voxels())
        {
            if (!float.IsNaN(piece.Greys[piece.Box.IndexOf(at)]))
                continue;
            int centre = CentreOf(at);
            for (int node = 0; node < 27; node++)
            {
                ref float level = ref levels[centre + offsets[node]];
                level = Math.Min(level, offsets[node] == 0 ? -1 : 0);
            }
        }
    }

    /// <summary>
    /// A cell mixes all its gas, so a wall thinner than a voxel would leak wherever a voxel has gas on both sides of it. There the
    /// wall is thickened until the lesser part is out of the voxel.
    /// </summary>
    [MethodImpl(Hot.Loop)]
    public void ThickenLeakingWalls()
    {
        List<int> cutOff = [];
        foreach (var at in Around(1).Voxels())
        {
            int centre = CentreOf(at),
                gas = Math.Abs(levels[centre]) > NearWall ? 0 : GasAround(centre);
            int main = 0;
            for (int rest = gas, part; rest != 0; rest &= ~part)
            {
                part = Topology.Flood(rest & -rest, gas, gas);
                main = Topology.IsPore(part) || (!Topology.IsPore(main) && int.PopCount(part) > int.PopCount(main)) ? part : main;
            }

            for (int rest = gas & ~main; rest != 0; rest &= rest - 1)
                cutOff.Add(centre + offsets[int.TrailingZeroCount(rest)]);
        }

        foreach (int node in cutOff)
            levels[node] = -Stencils.Clearance;
    }

    /// <summary>
    /// 1 for each voxel of the core that is pore. That is where its centre is, or where a crack too thin to hold the centres runs
    /// through it.
    /// </summary>
    [MethodImpl(Hot.Loop)]
    public byte[] Voxels()
    {
        var (box, pores) = (Around(2), new byte[Around(2).Size.Volume]);
        foreach (var at in box.Voxels())
            pores[box.IndexOf(at)] = levels[CentreOf(at)] > 0 ? (byte)1 : (byte)0;

        // The second pass joins the cracks that the first has found to the pores that they lead from.
        pores = WithCracks(WithCracks(pores, box, Around(1)), box, piece.Core);
        var inside = new byte[piece.Core.Size.Volume];
        foreach (var row in piece.Core.Rows())
            pores.AsSpan(box.IndexOf(row), piece.Core.Size.X).CopyTo(inside.AsSpan(piece.Core.IndexOf(row)));
        return inside;
    }

    /// <summary>The core's open volume, in voxels, from the share of each node's cell.</summary>
    [MethodImpl(Hot.Loop)]
    public double OpenVolume(ReadOnlySpan<float> shares)
    {
        var (core, sum) = (piece.Core, 0.0);
        var (alongX, alongY, alongZ) = grid.Steps;
        for (int z = core.Start.Z; z < core.End.Z; z++)
        {
            for (int y = core.Start.Y; y < core.End.Y; y++)
            {
                for (int x = core.Start.X; x < core.End.X; x++)
                {
                    int at = CentreOf(new Int3(x, y, z));
                    float open = Page(shares, at - alongZ) + 2 * Page(shares, at) + Page(shares, at + alongZ);
                    sum += float.IsNaN(piece.Greys[piece.Box.IndexOf(new Int3(x, y, z))]) ? 0 : open / 64;
                }
            }
        }

        return sum;

        float Row(ReadOnlySpan<float> f, int i) => f[i - alongX] + 2 * f[i] + f[i + alongX];
        float Page(ReadOnlySpan<float> f, int i) => Row(f, i - alongY) + 2 * Row(f, i) + Row(f, i + alongY);
    }

    /// <summary>From the middle of 3 × 3 × 3 places to each, x fastest.</summary>
    private static int[] Offsets(Int3 steps) =>
        [.. Enumerable.Range(0, 27).Select(i => (i % 3 - 1) * steps.X + (i / 3 % 3 - 1) * steps.Y + (i / 9 - 1) * steps.Z)];

    [MethodImpl(Hot.Inline)]
    private int CentreOf(Int3 voxel)
    {
        var (at, steps) = (voxel.Minus(piece.Box.Start), grid.Steps);
        return (2 * at.X + 1) * steps.X + (2 * at.Y + 1) * steps.Y + (2 * at.Z + 1) * steps.Z;
    }

    private Box Around(int rim)
    {
        var margin = new Int3(rim * Math.Sign(grid.Steps.X), rim * Math.Sign(grid.Steps.Y), rim * Math.Sign(grid.Steps.Z));
        return new Box(piece.Core.Start.Minus(margin), piece.Core.End.Plus(margin));
    }

    /// <summary>A bit for each of a voxel's nodes that is in the gas.</summary>
    [MethodImpl(Hot.Loop)]
    private int GasAround(int centre)
    {
        int gas = 0;
        for (int node = 0; node < 27; node++)
            gas |= (levels[centre + offsets[node]] > 0 ? 1 : 0) << node;
        return gas;
    }

    /// <summary>Adds, in a part of a box, the solid voxels whose gas is all one, though the voxels around them would keep them closed.</summary>
    [MethodImpl(Hot.Loop)]
    private byte[] WithCracks(byte[] pores, Box box, Box part)
    {
        var added = (byte[])pores.Clone();
        int[] around = Offsets(Int3.From(axis => box.Size[axis] == 1 ? 0 : box.Stride(axis)));
        foreach (var at in part.Voxels())
        {
            int own = box.IndexOf(at),
                centre = CentreOf(at),
                voxels = 0;
            if (pores[own] != 0 || levels[centre] < -NearWall)
                continue;
            int gas = GasAround(centre),
                inFaces = gas & Topology.FaceNeighbours;
            if (inFaces == 0)
                continue;
            for (int i = 0; i < 27; i++)
                voxels |= pores[own + around[i]] << i;
            added[own] = !Topology.MayHoldGas(voxels) && Topology.AreJoined(inFaces, gas) ? (byte)1 : (byte)0;
        }

        return added;
    }
}
