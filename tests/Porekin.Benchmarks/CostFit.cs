using System.Diagnostics;
using Porekin.Core.Kinetics;
using Porekin.Core.Mesh;
using Porekin.Core.Physics;
using Porekin.Core.Planning;
using Porekin.Core.Quadrature;

namespace Porekin.Benchmarks;

/// <summary>Measures the scaling model's costs on one thread.</summary>
internal static class CostFit
{
    public const double MeanFreePath = 8;

    public static SolverOptions Options { get; } = new() { Velocities = Velocities.Tensor(8), Tolerance = 1e-5 };

    public static void Report(Bench bench)
    {
        Bench.Heading("Walls", "Tile, ns", "Voxel", "Wall", "Port", "Rest", "Inflow");
        foreach (bool isSmooth in new[] { false, true })
        {
            var (tile, voxel, wall, port, rest, inflow) = Of(bench, isSmooth);
            Bench.Row(
                [
                    isSmooth ? "Smooth" : "Voxel",
                    .. new[] { tile, voxel, wall, port, rest, inflow }.Select(seconds => $"{1e9 * seconds:0.0}"),
                ]
            );
        }
    }

    public static PoreSpace Space(PoreImage image, bool isSmooth, World world) =>
        new(image, new Frame(image.Shape, Axis.X, Ends.Mirror), world)
        {
            Surface = isSmooth ? new SurfaceSource(Staircase.Of(image, world, Sides.Mirror)) : null,
        };

    /// <summary>The sweep's costs are fitted to rock and to an open pack in three sizes of tile, and the rest to two velocity grids.</summary>
    public static Costs Of(Bench bench, bool isSmooth)
    {
        var rock = Space(bench.Rock(100, 100, 100, 128), isSmooth, World.Single);
        var open = Space(Generators.RandomPack(new Int3(96, 96, 96), 0.7, 12, seed: 1).Load(), isSmooth, World.Single);
        Int3[] sizes = [new(32, 16, 16), new(32, 8, 8), new(8, 8, 8)];
        double[] sweep = Fit([.. new[] { rock, open }.SelectMany(space => Passes(space, sizes))]);

        (double[], double) Rest(int points)
        {
            using var domain = new FlowDomain(rock, threads: 1);
            var options = Options with { Velocities = Velocities.Tensor(points) };
            return (
                [rock.Counts.Voxels, new KineticPlan(rock, 1, options).InflowValues(rock.Counts)],
                Time(domain, options).Rest
            );
        }

        Rest(4);
        double[] rest = Fit([Rest(4), Rest(12)]);
        return new Costs(sweep[0], sweep[1], sweep[2], sweep[3], rest[0], rest[1]);
    }

    /// <summary>The mean iteration of a solve from nothing.</summary>
    public static Iteration Time(FlowDomain domain, SolverOptions options)
    {
        var found = domain.Solve(MeanFreePath / domain.Length(), options);
        return new Iteration(
            found.SweepSeconds / found.Sweeps,
            (found.Seconds - found.SetupSeconds - found.SweepSeconds) / found.Sweeps
        );
    }

    private static List<(double[] Amounts, double Seconds)> Passes(PoreSpace space, Int3[] sizes)
    {
        using var team = new Team(1);
        var plan = new KineticPlan(space, MeanFreePath / space.Frame.Length, Options);
        var rows = new List<(double[], double)>();
        foreach (var tiling in sizes.Select(size => new Tiling(size, Unfolds: false)))
        {
            using var arena = new Arena();
            using var mesh = new PoreMesh(space, team, tiling);
            var discretisation = Discretisation.Of(Options, new VelocityGrid(plan.Velocities, 3), MeanFreePath);
            var layout = new StateLayout(mesh, plan.Problem, discretisation, plan.Chunks, plan.Reflections);
            var (sweeper, state, swept) = (
                Sweeper<float>.Create(layout, arena),
                arena.Take<float>(layout.Length),
                arena.Take<float>(layout.Length)
            );
            state.Span().Fill(1);
            double Once()
            {
                long started = Stopwatch.GetTimestamp();
                sweeper.Sweep(state, 0.01, swept);
                return Stopwatch.GetElapsedTime(started).TotalSeconds;
            }

            var (part, width) = (
                new BlockTiles(space, new Passages(space), space.Partition, 0, tiling),
                plan.Chunks.RelativeCost(sizeof(float))
            );
            double[] amounts =
            [
                part.Counts.Length,
                width * space.Counts.Voxels,
                width * space.Counts.WallFaces,
                width * part.Ports.Sum(),
            ];
            rows.Add(
                (
                    amounts,
                    Bench.Median([.. Enumerable.Range(0, 7).Select(_ => Once())], seconds => seconds) / (8 * plan.Chunks.Count)
                )
            );
        }

        return rows;
    }

    /// <summary>The costs, none negative, with the least squared relative error. Each in turn takes its best value.</summary>
    private static double[] Fit((double[] Amounts, double Seconds)[] rows)
    {
        double[][] scaled = [.. rows.Select(row => Array.ConvertAll(row.Amounts, amount => amount / row.Seconds))];
        var costs = new double[scaled[0].Length];
        for (int turn = 0; turn < 100_000; turn++)
        {
            int k = turn % costs.Length;
            double lack = scaled.Sum(row => row[k] * (1 - Blas1.Dot<double>(row, costs)));
            costs[k] = Math.Max(0, costs[k] + lack / scaled.Sum(row => row[k] * row[k]));
        }

        return costs;
    }
}
