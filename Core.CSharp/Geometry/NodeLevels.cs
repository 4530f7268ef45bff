namespace Porekin.Core.Geometry;

/// <summary>
/// A level function at nodes half a voxel apart, in the image's axes: node 2i + 1 is the centre of voxel i. It is kept in blocks,
/// each of which one rank has made, and takes memory only in the small bricks that are near a wall.
/// </summary>
internal sealed class NodeLevels
{
    /// <summary>Levels are in nodes, and are kept up to this size.</summary>
    public const float Far = 1.5f;

    private const int BrickSide = 4;
    private const short AllSolid = -1,
        AllPore = -2;

    private readonly Block?[] blocks;
    private readonly Box brick,
        bricks;

    public NodeLevels(Int3 shape, World world)
    {
        (Shape, World) = (shape, world);
        int longest = shape.X > 1 && shape.Y > 1 && shape.Z > 1 ? 48 : 256;
        int Parts(int axis) => (shape[axis] - 1) / longest + 1;
        BlockSize = Int3.From(axis => (int)Arena.RoundUp((shape[axis] - 1) / Parts(axis) + 1, BrickSide / 2));
        Grid = new Box(default, Int3.From(axis => (shape[axis] - 1) / BlockSize[axis] + 1));
        brick = new Box(default, Int3.From(axis => shape[axis] == 1 ? 1 : BrickSide));
        bricks = new Box(default, Int3.From(axis => shape[axis] == 1 ? 1 : 2 * BlockSize[axis] / BrickSide + 1));
        blocks = new Block[Grid.Size.Volume];
    }

    /// <summary>Where a node is kept, as far as one axis decides. Those of the three axes add up.</summary>
    public readonly record struct Place(int Block, int Brick, int Node);

    public Int3 Shape { get; }

    public World World { get; }

    /// <summary>In voxels.</summary>
    public Int3 BlockSize { get; }

    public Box Grid { get; }

    public long Bytes => blocks.Sum(block => block is null ? 0L : block.Values.Length + sizeof(short) * block.Bricks.Length);

    public int OwnerOf(Int3 block) => (int)((long)Grid.IndexOf(block) * World.Size / blocks.Length);

    public Box VoxelsOf(Int3 block) =>
        new Box(block.Times(BlockSize), block.Times(BlockSize).Plus(BlockSize)).Intersect(new Box(default, Shape));

    /// <summary>The last block along an axis also has the nodes in the image's face.</summary>
    public Box NodesOf(Int3 block)
    {
        var (start, end) = VoxelsOf(block);
        return new Box(start.Plus(start), Int3.From(a => Shape[a] == 1 ? 1 : 2 * end[a] + (end[a] == Shape[a] ? 1 : 0)));
    }

    public int BlockAlong(int axis, int node) => Math.Min(node / (2 * BlockSize[axis]), Grid.End[axis] - 1);

    public Place Locate(int axis, int node)
    {
        int block = BlockAlong(axis, node);
        var (which, within) = Math.DivRem(node - 2 * block * BlockSize[axis], BrickSide);
        return new Place(block * Grid.Stride(axis), which * bricks.Stride(axis), within * brick.Stride(axis));
    }

    [MethodImpl(Hot.Inline)]
    public float At(Place x, Place y, Place z)
    {
        var block = blocks[x.Block + y.Block + z.Block]!;
        int index = block.Bricks[x.Brick + y.Brick + z.Brick];
        return index >= 0 ? block.Values[index * (int)brick.End.Volume + x.Node + y.Node + z.Node] * (Far / sbyte.MaxValue)
            : index == AllPore ? Far
            : -Far;
    }

    /// <summary>Keeps the levels at a block's <see cref="NodesOf"/>. Threads may store different blocks at once.</summary>
    [MethodImpl(Hot.Loop)]
    public void Store(Int3 block, ReadOnlySpan<float> levels, Int3 strides)
    {
        var (size, side) = (NodesOf(block).Size, brick.End);
        var (indices, values) = (new short[bricks.Size.Volume], new List<sbyte>());
        Span<sbyte> one = stackalloc sbyte[(int)side.Volume];
        foreach (var which in bricks.Voxels())
        {
            var corner = which.Times(side);
            for (int z = corner.Z, i = 0; z < corner.Z + side.Z; z++)
            {
                for (int y = corner.Y; y < corner.Y + side.Y; y++)
                {
                    int row = Math.Min(y, size.Y - 1) * strides.Y + Math.Min(z, size.Z - 1) * strides.Z;
                    for (int x = corner.X; x < corner.X + side.X; x++)
                        one[i++] = Rounded(levels[row + Math.Min(x, size.X - 1)]);
                }
            }

            bool isFar = Math.Abs(one[0]) == sbyte.MaxValue && !one.ContainsAnyExcept(one[0]);
            indices[bricks.IndexOf(which)] =
                !isFar ? (short)(values.Count / one.Length)
                : one[0] > 0 ? AllPore
                : AllSolid;
            values.AddRange(isFar ? [] : one);
        }

        blocks[Grid.IndexOf(block)] = new Block(indices, [.. values]);
    }

    /// <summary>Every rank calls this, and gets the blocks that <paramref name="needs"/> lists for it from those who made them.</summary>
    public void Fetch(Func<int, Int3[]> needs)
    {
        Int3[] wanted = needs(World.Rank);
        foreach (int peer in Enumerable.Range(0, World.Size).Where(rank => rank != World.Rank))
        {
            Block[] sent =
            [
                .. needs(peer).Where(block => OwnerOf(block) == World.Rank).Select(block => blocks[Grid.IndexOf(block)]!),
            ];
            Int3[] received = Array.FindAll(wanted, block => OwnerOf(block) == peer);
            for (int i = 0; i < Math.Max(sent.Length, received.Length); i++)
            {
                var given = sent.ElementAtOrDefault(i);
                var taken = new Block(World.Swap(given?.Bricks ?? [], peer), World.Swap(given?.Values ?? [], peer));
                if (i < received.Length)
                    blocks[Grid.IndexOf(received[i])] = taken;
            }
        }
    }

    /// <summary>Never to zero, so that a node keeps its phase.</summary>
    [MethodImpl(Hot.Inline)]
    private static sbyte Rounded(float level)
    {
        int size = (int)float.ClampNative(Math.Abs(level) * (sbyte.MaxValue / Far) + 0.5f, 1, sbyte.MaxValue);
        return (sbyte)(level > 0 ? size : -size);
    }

    private sealed record Block(short[] Bricks, sbyte[] Values);
}
