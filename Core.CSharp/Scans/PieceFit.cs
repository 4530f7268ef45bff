using System.Runtime.Intrinsics;
using static Porekin.Core.Scans.NodeGrid;

namespace Porekin.Core.Scans;

/// <summary>Finds a smooth surface whose own scan matches the greys of a piece. One serves any pieces of one size, on one thread.</summary>
internal sealed class PieceFit : IDisposable
{
    /// <summary>More would make specks of the noise.</summary>
    private const int StartingSteps = 6;

    /// <summary>A ridge of the level has no slope, but its cell is not all one phase.</summary>
    private const float LeastSlope = 0.7f;

    private readonly Arena arena = new();
    private readonly PointSpread spread;
    private readonly Field work,
        wanted,
        weights,
        scanned;
    private Field levels,
        before;

    public PieceFit(Int3 size, VoxelShape voxel)
    {
        Grid = new NodeGrid(size);
        spread = new PointSpread(Grid, voxel, arena);
        (levels, before, work) = (Grid.Take(arena, Grid.Count), Grid.Take(arena, Grid.Count), Grid.Take(arena, Grid.Count));
        (wanted, weights, scanned) = (
            Grid.Take(arena, Grid.VoxelCount),
            Grid.Take(arena, Grid.VoxelCount),
            Grid.Take(arena, Grid.VoxelCount)
        );
    }

    public NodeGrid Grid { get; }

    public Span<float> Levels => levels.Span;

    public void Fit(Piece piece, ScanModel model, int rounds)
    {
        Load(piece, model);
        Start(model);
        for (int round = 0; round < rounds; round++)
        {
            LevelFlow.Shares(Grid, levels, LeastSlope, work);
            FindLack(model.Blur, work);
            LevelFlow.Step(Grid, levels, before, work, model.Pull);
            (levels, before) = (before, levels);
        }
    }

    /// <summary>The open share of each node's cell. They are as sharp as the walls, or they would pass for a part of the blur.</summary>
    public Span<float> Shares()
    {
        LevelFlow.Shares(Grid, levels, 1e-3f, work);
        return work.Span;
    }

    /// <summary>What a scanner would make of the <see cref="Shares"/> that were last taken, for the piece's core with x fastest.</summary>
    [MethodImpl(Hot.Loop)]
    public float[] Scan(Piece piece, double blur)
    {
        spread.Scan(blur, work, scanned);
        var (first, end, shares) = (
            piece.Core.Start.Minus(piece.Box.Start),
            piece.Core.End.Minus(piece.Box.Start),
            new float[piece.Core.Size.Volume]
        );
        var from = scanned.Span;
        for (int z = first.Z, i = 0; z < end.Z; z++)
        {
            for (int y = first.Y; y < end.Y; y++)
            {
                for (int x = first.X; x < end.X; x++)
                    shares[i++] = from[Grid.VoxelIndex(x, y, z)];
            }
        }

        return shares;
    }

    public void Dispose() => arena.Dispose();

    /// <summary>A grey far beyond either phase's says no more than one just beyond it. What is not sample starts as solid.</summary>
    [MethodImpl(Hot.Loop)]
    private void Load(Piece piece, ScanModel model)
    {
        double beyond = 1.5 * model.Noise + 0.01;
        Span<float> shares = wanted.Span,
            counts = weights.Span;
        for (int z = 0, i = 0; z < Grid.Voxels.Z; z++)
        {
            for (int y = 0; y < Grid.Voxels.Y; y++)
            {
                for (int x = 0; x < Grid.Voxels.X; x++, i++)
                {
                    bool isKnown = !float.IsNaN(piece.Greys[i]);
                    shares[Grid.VoxelIndex(x, y, z)] = isKnown
                        ? (float)Math.Clamp(model.Share(piece.Greys[i]), -beyond, 1 + beyond)
                        : 0;
                    counts[Grid.VoxelIndex(x, y, z)] =
                        isKnown && piece.Seen.Contains(piece.Box.Start.Plus(new Int3(x, y, z))) ? 1 : 0;
                }
            }
        }
    }

    /// <summary>Undoes the blur as far as shares between 0 and 1 allow, which brings back what is too thin to reach the threshold.</summary>
    [MethodImpl(Hot.Loop)]
    private void Start(ScanModel model)
    {
        spread.Spread(0, wanted, levels);
        levels.Span.CopyTo(before.Span);
        for (int step = 0; step < StartingSteps; step++)
        {
            FindLack(model.Blur, before);
            LevelFlow.Sharpen(Grid, levels, before, work, step / (step + 3f));
        }

        for (int i = 0; i < Grid.Count; i += Vector256<float>.Count)
            before[i] = levels[i] = 2 * LevelFlow.Far * (levels[i] - Vector256.Create(0.5f));
    }

    /// <summary>Leaves in the work field how much more gas the greys ask for than these shares give.</summary>
    [MethodImpl(Hot.Loop)]
    private void FindLack(double blur, Field shares)
    {
        spread.Scan(blur, shares, scanned);
        for (int i = 0; i < Grid.VoxelCount; i += Vector256<float>.Count)
            scanned[i] = weights[i] * (wanted[i] - scanned[i]);
        spread.Spread(blur, scanned, work);
    }
}
