namespace Porekin.Core.Solving;

/// <summary>What one cell adds to a solution's dissipation, and to the rise of that as the walls recede by a voxel.</summary>
internal readonly record struct CellWork(double Work, double AtWall);

/// <summary>
/// Where a continuum solution spends its work. Each such problem is its own adjoint, so this tells with no other solve how its
/// flux would change with the walls, and from one piece of the medium to the next.
/// </summary>
internal sealed class Dissipation
{
    /// <summary>A block is about so many pore lengths wide, if the sample has from two to <see cref="MostBlocks"/> of them a side.</summary>
    private const double BlockWidth = 8,
        MostBlocks = 8;

    /// <summary>
    /// A block that conducts more draws more flow at a lower gradient, so its work rises by less than its conductance. The ratio of
    /// their spreads starts at the first of these, and grows by the second times the work's. They were measured on packs and rock.
    /// </summary>
    private const double ConductanceOverWork = 1.6,
        Growth = 1.5;

    private readonly Frame frame;
    private readonly World world;

    /// <summary>In the solver's axes.</summary>
    private readonly Box blocks;
    private readonly double[] works;

    /// <summary>Over all cells: the work, its rise at the walls, and the squares of that.</summary>
    private double whole,
        atWalls,
        squares;

    /// <summary>Every rank calls this.</summary>
    public Dissipation(PoreGraph graph, double poreLength, Func<TileGraph, NativeSpan<CellWork>> ofCells)
    {
        var mesh = graph.Mesh;
        (frame, world) = (mesh.Frame, mesh.World);
        blocks = new Box(default, Blocks(frame, poreLength));
        var (sample, tiles) = (frame.Sample, mesh.Tiles);
        var found = new (double Work, double AtWall, double Squares, Box Blocks, double[] Works)[tiles.Length];
        graph.ForTiles([MethodImpl(Hot.Loop)] (view) =>
        {
            var (tile, inside, cells) = (view.Tile, view.Tile.Box.Intersect(sample), ofCells(view));
            var met = inside.IsEmpty ? default : new Box(BlockOf(inside.Start), BlockOf(inside.End.Minus(One)).Plus(One));
            var (total, atWalls, squares, inBlocks) = (0.0, 0.0, 0.0, new double[met.Size.Volume]);
            for (int cell = 0; cell < tile.Count; cell++)
            {
                var ((work, atWall), at) = (cells[cell], tile.PositionOf(cell));
                (total, atWalls, squares) = (total + work, atWalls + atWall, squares + atWall * atWall);
                if (sample.Contains(at))
                    inBlocks[met.IndexOf(BlockOf(at))] += work;
            }

            found[view.Index] = (total, atWalls, squares, met, inBlocks);
        });

        works = new double[blocks.Size.Volume];
        foreach (
            var (block, work) in found
                .Where(tile => tile.Works is not null)
                .SelectMany(tile => tile.Blocks.Voxels().Zip(tile.Works))
        )
            works[blocks.IndexOf(block)] += work;
        world.Sum(works.AsSpan());
        whole = world.Sum(found.Sum(tile => tile.Work));
        atWalls = world.Sum(found.Sum(tile => tile.AtWall));
        squares = world.Sum(found.Sum(tile => tile.Squares));
    }

    /// <summary>The rise in the flux's logarithm as the walls recede by one of the solver's voxels.</summary>
    public double WallSensitivity => atWalls / whole;

    /// <summary>Its standard deviation if each cell's wall moves by that much at random. It is large where a few throats hold the flow back.</summary>
    public double PatchSensitivity => Math.Sqrt(squares) / whole;

    private static Int3 One => new(1, 1, 1);

    /// <summary>Takes in the work of the same solution on another graph.</summary>
    public Dissipation Plus(Dissipation other)
    {
        Blas1.Blend<double>(works, 1, other.works, 1);
        (whole, atWalls, squares) = (whole + other.whole, atWalls + other.atWalls, squares + other.squares);
        return this;
    }

    /// <summary>
    /// The standard deviation of the flux's logarithm among pieces of this size, from that among its blocks. The pores of
    /// <paramref name="outside"/>, an image that may be coarser than the solver's, are not sample. Every rank calls this.
    /// </summary>
    public double Spread(PoreImage? outside = null)
    {
        double[] volumes = Volumes(outside);
        double work = works.Sum(),
            volume = volumes.Sum(),
            squares = works.Zip(volumes, (own, size) => Math.Pow(own / work - size / volume, 2)).Sum(),
            freedom = 1 - volumes.Sum(size => Math.Pow(size / volume, 2));
        double ofWork = freedom > 0 ? Math.Sqrt(squares / freedom) : 0;
        return ofWork * (ConductanceOverWork + Growth * ofWork);
    }

    /// <summary>How many there are along each axis, as near to cubes as may be.</summary>
    private static Int3 Blocks(Frame frame, double poreLength)
    {
        double Length(int axis) => frame.Sample.Size[axis] * frame.Spacing[axis];
        double side = Math.Exp(Enumerable.Range(0, frame.Dimensions).Average(axis => Math.Log(Length(axis)))),
            width = Math.Clamp(BlockWidth * poreLength, side / MostBlocks, side / 2);
        return Int3.From(axis => (int)Math.Clamp(Math.Round(Length(axis) / width), 1, Math.Min(64, frame.Sample.Size[axis])));
    }

    [MethodImpl(Hot.Inline)]
    private Int3 BlockOf(Int3 at) =>
        new(
            (int)((long)(at.X - frame.Padding) * blocks.End.X / frame.Length),
            (int)((long)at.Y * blocks.End.Y / frame.Size.Y),
            (int)((long)at.Z * blocks.End.Z / frame.Size.Z)
        );

    private double[] Volumes(PoreImage? outside)
    {
        var (size, volumes) = (frame.Sample.Size, new double[works.Length]);
        int Start(int axis, int block) => (int)(((long)block * size[axis] + blocks.End[axis] - 1) / blocks.End[axis]);
        foreach (var block in blocks.Voxels())
        {
            var box = new Box(Int3.From(axis => Start(axis, block[axis])), Int3.From(axis => Start(axis, block[axis] + 1)));
            bool isOwn = blocks.IndexOf(block) % world.Size == world.Rank;
            volumes[blocks.IndexOf(block)] = isOwn ? box.Size.Volume * (outside is null ? 1 : ShareInside(box, outside)) : 0;
        }

        world.Sum(volumes.AsSpan());
        return volumes;
    }

    /// <summary>Of a box of the sample's voxels. A few of its pages tell that well enough.</summary>
    private double ShareInside(Box box, PoreImage outside)
    {
        var (start, end, size) = (frame.ToImageAxes(box.Start), frame.ToImageAxes(box.End), frame.ToImageAxes(frame.Sample.Size));
        var part = new Box(
            Int3.From(axis => (int)((long)start[axis] * outside.Shape[axis] / size[axis])),
            Int3.From(axis => (int)(((long)end[axis] - 1) * outside.Shape[axis] / size[axis]) + 1)
        );
        long inside = 0,
            seen = 0;
        int step = part.Size.Z / 8 + 1;
        outside.Scan(Bands.Of(part).Where(band => (band.Start.Z - part.Start.Z) % step == step / 2), (_, voxels) =>
            (inside, seen) = (inside + voxels.Count((byte)0), seen + voxels.Length)
        );
        return (double)inside / seen;
    }
}
