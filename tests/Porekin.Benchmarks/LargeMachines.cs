using Porekin.Core.Kinetics;
using Porekin.Core.Planning;

namespace Porekin.Benchmarks;

/// <summary>
/// The forecast for machines that are not here. The time of an iteration is modelled. Their number is measured, on one rank that
/// lags the faces that the blocks would, and so makes the same sweep.
/// </summary>
internal static class LargeMachines
{
    /// <summary>The paper's weak-scaling cases give each rank of 12 threads one copy of a small image.</summary>
    public static void Efficiencies(Bench bench)
    {
        Bench.Heading(
            "Case",
            "Ranks × threads",
            "Blocks",
            "Imbalance",
            "Sweep",
            "Iteration",
            "Sweeps, one rank",
            "Sweeps",
            "To an answer"
        );
        void Rows(string name, Trial whole, Trial sweeps, params (int Ranks, int Threads)[] layouts)
        {
            foreach (var (ranks, threads) in layouts)
            {
                var (model, blocks) = (whole.Model(ranks, threads), whole.Blocks(ranks));
                var (alone, lagged) = (sweeps.Sweeps(whole.Blocks(1)), sweeps.Sweeps(blocks));
                Bench.Row(
                    name,
                    $"{ranks:#,0} × {threads}",
                    blocks.Counts,
                    $"{model.Imbalance:0.0 %}",
                    $"{model.SweepEfficiency:0 %}",
                    $"{model.Efficiency:0 %}",
                    alone,
                    lagged,
                    $"{model.Efficiency * Math.Min(alone, lagged) / lagged:0 %}"
                );
            }
        }

        var (image, sphere) = (bench.Rock(0, 0, 0, 400).Load(), Generators.SphereArray(50, 0.73));
        var (rock, carpets) = (
            new Trial(image, 0.02, 8, StoppingRule.Flux),
            new Trial(Tile(Generators.Carpet(270), new Int3(16, 8, 1)), 0.1 / 16, 24)
        );
        Rows($"{bench.RockName} 400³", rock, rock, (1, 64), (8, 8), (64, 1), (64, 12));
        Rows("2D, 128 carpets of 270²", carpets, carpets, (128, 12));

        // The sweeps are counted on fewer velocities and cells, since these do not fit.
        Trial Spheres(Int3 copies, int grid) => new(Tile(sphere, copies), 0.1 / copies.X, grid, StoppingRule.Flux);
        var counted = Spheres(new Int3(8, 4, 4), 8);
        Rows("3D, 128 sphere cells of 50³", Spheres(new Int3(8, 4, 4), 16), counted, (128, 12));
        Rows("3D, 1,024 sphere cells of 50³", Spheres(new Int3(16, 8, 8), 16), counted, (1024, 12));
    }

    /// <summary>The cases that the paper has timed, at Kn = 0.1, on its velocities and on voxel walls.</summary>
    public static void TimesToAnswer(Bench _)
    {
        Bench.Heading("Case", "Ranks × threads", "Sweeps", "Modelled seconds");
        var quarter = Generators.SphereArray(200, 0.75).Crop(new Box(default, new Int3(200, 100, 100)));
        (string Name, PoreImage Image, Ends Ends, int[] Ranks)[] cases =
        [
            ("Carpet 540²", Generators.Carpet(540), Ends.Periodic, [1, 16]),
            ("Sphere cell 200 × 100 × 100", quarter, Ends.Periodic, [1, 8, 64]),
            (
                "Sphere pack 308 × 300 × 300",
                Generators.RandomPack(new Int3(300, 300, 300), 0.38, 25, seed: 1),
                Ends.Pad,
                [8, 64, 512]
            ),
        ];
        foreach (var (name, image, ends, layouts) in cases)
        {
            var trial = new Trial(image.Load(), 0.1, 8, walls: Walls.Voxel, ends: ends);
            foreach (int ranks in layouts)
            {
                int sweeps = trial.Sweeps(trial.Blocks(ranks));
                Bench.Row(name, $"{ranks} × 12", sweeps, $"{sweeps * trial.Model(ranks, 12).Shared.Seconds:g2}");
            }
        }
    }

    /// <summary>That is 125 times the rock. Its blocks are larger than the rock's on the same ranks, so it loses no more.</summary>
    public static void PlanFor2000(Bench bench)
    {
        const int Copies = 125;
        var rock = new Trial(bench.Rock(0, 0, 0, 400).Load(), 0.02, 8, StoppingRule.Flux);
        Bench.Heading("Ranks × threads", "GB for each rank", "Seconds for the iterations of one point");
        foreach (var (ranks, threads) in new[] { (8, 16), (64, 12) })
        {
            var model = rock.Model(ranks, threads);
            double Bytes(PoreCounts part) =>
                rock
                    .Plan.On(rock.Blocks(ranks))
                    .Bytes(
                        new PoreCounts(Copies * part.Voxels, Copies * part.WallFaces, part.Low.Times(25), part.High.Times(25), 0),
                        threads
                    );
            Bench.Row(
                $"{ranks} × {threads}",
                $"{model.Ranks.Max(load => Bytes(load.Counts)) / 1e9:0.0}",
                $"{Copies * rock.Sweeps(rock.Blocks(ranks)) * model.Shared.Seconds:0}"
            );
        }
    }

    private static PoreImage Tile(PoreImage cell, Int3 copies)
    {
        var (mask, size) = (PoreMask.Read(cell), cell.Shape);
        return PoreImage
            .FromRule(Int3.From(axis => size[axis] * copies[axis]), (x, y, z) => mask.IsPore(x % size.X, y % size.Y, z % size.Z))
            .Load();
    }

    private sealed class Trial
    {
        private readonly Lazy<Passages> passages;
        private readonly Dictionary<Reflections, int> counted = [];

        public Trial(
            PoreImage image,
            double kn,
            int grid,
            StoppingRule stop = StoppingRule.Field,
            Walls walls = Walls.Auto,
            Ends ends = Ends.Mirror
        )
        {
            using var domain = FlowDomain.WithWalls(image, walls, Axis.X, ends);
            Plan = new KineticPlan(domain.Space, kn, new SolverOptions { Velocities = Velocities.Tensor(grid), Stop = stop });
            passages = new(() => Passages.Of(Plan.Space, 8e9));
        }

        public KineticPlan Plan { get; }

        public BlockGrid Blocks(int ranks) => BlockGrid.For(Plan.Frame, ranks, Plan.Chunks.PerOctant);

        public ScalingModel Model(int ranks, int threads) =>
            ScalingModel.Of(Plan, passages.Value, Blocks(ranks), threads, Costs.Measured(Plan.Walls.Kind));

        public int Sweeps(BlockGrid blocks)
        {
            var plan = Plan with { Blocks = blocks };
            if (counted.TryGetValue(plan.Reflections, out int sweeps))
                return sweeps;
            using var domain = new FlowDomain(Plan.Space, Environment.ProcessorCount);
            var found = domain.Solve(plan, null, null, CancellationToken.None);
            return counted[plan.Reflections] = found.K is null
                ? throw new InvalidOperationException(found.Failure)
                : found.Sweeps;
        }
    }
}
