using Porekin.Core.Planning;
using Porekin.Core.Tests;

namespace Porekin.Benchmarks;

/// <summary>The scaling model beside runs on two cores. Ranks are threads here, so that their link can be given any delay.</summary>
internal static class ModelCheck
{
    public static void Report(Bench bench)
    {
        var image = bench.Rock(100, 100, 100, 128).Load();
        var space = CostFit.Space(image, isSmooth: true, World.Single);
        var plan = new Core.Kinetics.KineticPlan(space, CostFit.MeanFreePath / space.Frame.Length, CostFit.Options);
        var passages = Passages.Of(space, double.PositiveInfinity);
        (int Ranks, int Threads, double Delay)[] layouts = [(1, 2, 0), (2, 1, 0), (2, 1, 1e-3)];
        Iteration Run((int Ranks, int Threads, double Delay) layout) =>
            ThreadRanks.Run(
                layout.Ranks,
                world =>
                {
                    using var domain = new FlowDomain(CostFit.Space(image, isSmooth: true, world), layout.Threads);
                    return CostFit.Time(domain, CostFit.Options);
                },
                TimeSpan.FromSeconds(layout.Delay)
            )[0];

        Iteration Model((int Ranks, int Threads, double Delay) layout, Costs costs) =>
            ScalingModel
                .Of(
                    plan,
                    passages,
                    BlockGrid.For(space.Frame, layout.Ranks),
                    layout.Threads,
                    costs with
                    {
                        Latency = costs.Latency + layout.Delay,
                    }
                )
                .Shared;

        // The host's speed drifts, so each run follows one on a single core, which sets the scale of its costs.
        (double Measured, double Modelled) Turn((int, int, double) layout)
        {
            var costs = Costs.Measured(Walls.Smooth);
            var (alone, expected) = (Run((1, 1, 0)), Model((1, 1, 0), costs));
            return (
                Run(layout).Seconds,
                Model(layout, costs.Scaled(alone.Sweep / expected.Sweep, alone.Rest / expected.Rest)).Seconds
            );
        }

        Run(layouts[0]);
        Bench.Heading("Ranks × threads", "Delay, ms", "Measured, ms an iteration", "Modelled", "Error");
        foreach (var (ranks, threads, delay) in layouts)
        {
            var turns = Enumerable.Range(0, bench.Repeats).Select(_ => Turn((ranks, threads, delay)));
            var (measured, modelled) = Bench.Median(turns, turn => turn.Modelled / turn.Measured);
            Bench.Row(
                $"{ranks} × {threads}",
                1e3 * delay,
                $"{1e3 * measured:0}",
                $"{1e3 * modelled:0}",
                $"{modelled / measured - 1:+0 %;−0 %}"
            );
        }
    }
}
