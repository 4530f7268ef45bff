using System.Collections.Concurrent;
using Buffers = (float[], float[], float[], float[]);

namespace Porekin.Core.Surface;

/// <summary>
/// Finds the smoothest level function that leaves every voxel's centre in its own phase and every neighbourhood with its
/// pore volume. It is positive in the pores, and near a wall about the distance from it.
/// </summary>
internal sealed class SurfaceFit : IDisposable
{
    private const int Rounds = 50;

    private readonly Lattice lattice;
    private readonly Team team;
    private readonly SparseField bounds,
        wanted,
        flattened;

    /// <summary>By thread, room for four bricks with their rims. Each step names them by what it keeps there.</summary>
    private readonly Buffers[] buffers;

    /// <summary>The axes along which the staircase has terraces.</summary>
    private readonly int[] shortAxes;
    private SparseField shortfall,
        spare;
    private Box[] nearWalls = [];

    private SurfaceFit(PoreMask mask, Lattice lattice, bool hasGreys, Team team)
    {
        this.lattice = lattice;
        this.team = team;
        bounds = new SparseField(lattice);
        wanted = Phases.Of(mask, lattice, team);
        flattened = new SparseField(lattice);
        shortfall = new SparseField(lattice);
        spare = new SparseField(lattice);
        shortAxes = hasGreys ? [] : [.. lattice.ShortAxes];
        var brick = new Box(default, lattice.BrickSize);
        var blocks = shortAxes.Select(axis => Along(brick, axis)).Append(lattice.Around(brick, Lattice.Reach));
        float[] Room() => new float[blocks.Max(block => block.Size.Volume) + Vector<float>.Count];
        buffers = [.. Enumerable.Range(0, team.Size).Select(_ => (Room(), Room(), Room(), Room()))];
    }

    /// <summary>As long a step as keeps all the fourth differences stable together.</summary>
    private float Step => 0.1f / (lattice.Dimensions + shortAxes.Length);

    /// <summary>Every rank calls this. The source's greys say how much of each voxel at a wall is open, if there are any.</summary>
    public static SparseField Levels(PoreSpace space, Lattice lattice, SurfaceSource source, Team team)
    {
        var greys = source.Greys;
        using var fit = new SurfaceFit(space.Mask, lattice, greys is not null, team);
        var levels = new SparseField(lattice);
        fit.Start(levels);
        if (source.KeepsThroats && greys is null)
            fit.Each(fit.nearWalls, fit.KeepPinholes);
        if (greys is not null)
        {
            using var field = GreyShares.Load(lattice, space.Frame, greys, fit.nearWalls);
            fit.Each(fit.nearWalls, (part, work) => fit.WeighByGreys(part, field, work));
        }

        if (lattice.Dimensions == 3)
            fit.Smooth<Three>(levels);
        else
            fit.Smooth<Two>(levels);
        levels.Exchange();
        return levels;
    }

    public void Dispose()
    {
        bounds.Dispose();
        wanted.Dispose();
        flattened.Dispose();
        shortfall.Dispose();
        spare.Dispose();
    }

    private void Smooth<D>(SparseField levels)
        where D : struct, IDimensions
    {
        using var arena = new Arena();
        FitRound<D>[] rounds = [.. buffers.Select(_ => new FitRound<D>(lattice, arena))];

        // A thread takes a row of bricks, so that each finds the one before it in the cache.
        Box[][] rows = [.. nearWalls.GroupBy(part => (part.Start.Y, part.Start.Z)).Select(row => row.ToArray())];
        void EachPart(Action<FitRound<D>, Box> step) =>
            team.EachOnThread(rows.Length, (row, thread) => Array.ForEach(rows[row], part => step(rounds[thread], part)));
        for (int round = 0; round < Rounds; round++)
        {
            levels.Exchange();
            EachPart((own, part) => own.Flatten(part, Step, levels, wanted, flattened, shortfall));
            shortfall.Exchange();
            foreach (int axis in shortAxes)
            {
                Each(nearWalls, (part, work) => FlattenTerraces(part, axis, levels, work));
                (shortfall, spare) = (spare, shortfall);
                shortfall.Exchange();
            }

            EachPart((own, part) => own.Refill(part, shortfall, flattened, bounds, levels));
        }
    }

    /// <summary>The first level is the signed distance, which is ±½ at the voxels beside a wall.</summary>
    private void Start(SparseField levels)
    {
        Box[] parts = [.. lattice.OwnParts];
        var near = new ConcurrentBag<Box>();
        Each(parts, (part, work) =>
        {
            shortfall.Preset(part.Start, 0);
            spare.Preset(part.Start, 0);
            if (wanted.IsUniform(lattice.Around(part, Lattice.Reach), out float open))
            {
                levels.Preset(part.Start, open > 0 ? Stencils.Far : -Stencils.Far);
                return;
            }

            near.Add(part);
            Measure(part, levels, work);
        });
        nearWalls = [.. near.OrderBy(part => (part.Start.Z, part.Start.Y, part.Start.X))];
    }

    [MethodImpl(Hot.Loop)]
    private void Measure(Box part, SparseField levels, Buffers work)
    {
        var (phases, squared, forSquares, distances) = work;
        var block = lattice.Around(part, Lattice.Reach);
        wanted.Read(block, phases);
        for (int phase = 0; phase < 2; phase++)
        {
            float[] squares = Stencils.SquaredDistances(phases, 1 - phase, block, lattice.Dimensions, squared, forSquares);
            for (int i = 0; i < block.Size.Volume; i += Vector<float>.Count)
            {
                var signed = (2 * phase - 1) * (Vector.SquareRoot(Stencils.At(squares, i)) - new Vector<float>(0.5f));
                Vector
                    .ConditionalSelect(
                        Vector.Equals(Stencils.At(phases, i), new Vector<float>(phase)),
                        signed,
                        Stencils.At(distances, i)
                    )
                    .CopyTo(distances, i);
            }
        }

        float[] least = phases;
        Stencils.Bounds(distances, block, lattice.Dimensions, least);
        bounds.Write(part, least, block);
        levels.Write(part, distances, block);
    }

    private void KeepPinholes(Box part, Buffers work)
    {
        var (phases, least, _, _) = work;
        var block = lattice.Around(part, Pinholes.Reach);
        wanted.Read(block, phases);
        bounds.Read(part, least);
        new Pinholes(phases, block, lattice.Dimensions).KeepOpen(part, least);
        bounds.Write(part, least, part);
    }

    private void WeighByGreys(Box part, SparseField greys, Buffers work)
    {
        var (grey, least, shares, _) = work;
        var block = lattice.Around(part, 1);
        greys.Read(block, grey);
        bounds.Read(part, least);
        GreyShares.Of(grey, block, least, part, lattice.Dimensions, shares);
        wanted.Write(part, shares, part);
        bounds.Write(part, least, part);
    }

    private Box Along(Box part, int axis) =>
        part.With(
            axis,
            part.Start[axis] - Lattice.Reach * lattice.Stretch[axis],
            part.End[axis] + Lattice.Reach * lattice.Stretch[axis]
        );

    private void FlattenTerraces(Box part, int axis, SparseField levels, Buffers work)
    {
        var (level, lack, fourth, spread) = work;
        var block = Along(part, axis);
        levels.Read(block, level);
        lattice.Extrapolate(block, level);
        shortfall.Read(block, lack);
        Terraces.Smooth(level, lack, (int)block.Size.Volume, lattice.Stretch[axis] * block.Stride(axis), fourth, spread);
        spare.Write(part, spread, block);
        flattened.Read(part, level);
        Blocks.Add(-Step, fourth.AsSpan(block.IndexOf(part.Start)), block.Size, level, part.Size, part.Size);
        flattened.Write(part, level, part);
    }

    private void Each(Box[] parts, Action<Box, Buffers> work) =>
        team.EachOnThread(parts.Length, (i, thread) => work(parts[i], buffers[thread]));
}
