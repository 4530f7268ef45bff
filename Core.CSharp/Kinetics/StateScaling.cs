using System.Numerics;
using Porekin.Core.Krylov;
using Porekin.Core.Memory;
using Porekin.Core.Physics;
using Porekin.Core.Sweep;

namespace Porekin.Core.Kinetics;

/// <summary>
/// Residuals are kept scaled, so that their plain norm weighs densities, velocities, walls and inflows by the flux that
/// each stands for. States are not. This goes between the two.
/// </summary>
internal sealed class StateScaling<T>
    where T : unmanaged, IFloatingPointIeee754<T>
{
    private const int BlockLength = 2048,
        BlocksPerTask = 8;

    private readonly List<Block> blocks = [];
    private readonly StateLayout layout;

    public StateScaling(StateLayout layout)
    {
        this.layout = layout;
        int[] moments = [.. Enumerable.Range(0, KineticModel.MomentCount)];
        AddSection(
            0,
            layout.FirstWall,
            [.. moments.Select(KineticModel.NormWeight)],
            [.. moments.Select(moment => moment == KineticModel.Density ? 0.0 : 1)]
        );
        AddSection(
            layout.FirstWall,
            layout.EndOfWalls - layout.FirstWall,
            [.. moments.Take(layout.WallMoments).Select(moment => WallScale * KineticModel.NormWeight(moment))],
            [0]
        );
        foreach (var inflow in layout.Lagged)
            AddSection(inflow.Offset, inflow.Length, InflowScales(inflow), [1]);
    }

    /// <summary>A wall emits about 0.3 for each unit of its area and density.</summary>
    public double WallScale =>
        Math.Sqrt(
            0.3
                / layout.CollisionFrequency
                / Math.Pow(layout.Problem.Spacing.Y * layout.Problem.Spacing.Z, 1.0 / layout.Mesh.Dimensions)
        );

    public double[] InflowScales(StateLayout.Inflow inflow) =>
        Array.ConvertAll(
            layout.Entering(inflow.Boundary.Face),
            value =>
                Math.Sqrt(
                    inflow.Share
                        * value.Weight
                        * Math.Abs(value.Velocity[inflow.Boundary.Axis])
                        / layout.Problem.Spacing[inflow.Boundary.Axis]
                        / layout.CollisionFrequency
                )
        );

    /// <summary>By lagged inflow.</summary>
    public T[][] TypedInflowScales() =>
        Array.ConvertAll(layout.Lagged, inflow => Array.ConvertAll(InflowScales(inflow), T.CreateTruncating));

    /// <summary>Clears the parts that a sweep adds to.</summary>
    public void Prepare(NativeSpan<T> swept) =>
        ForBlocks(block =>
        {
            if (block.Offset < layout.EndOfWalls)
                block.Of(swept).Clear();
        });

    /// <summary>Turns a sweep's result into its scaled difference from <paramref name="state"/>, times a factor.</summary>
    public void ToResidual(NativeSpan<T> swept, NativeSpan<T> state, double factor) =>
        ForBlocks(block =>
        {
            Blas1.BlendWeighted<T>(block.Of(swept), 1, block.Of(state), -1, block.Pattern.Replaced);
            Blas1.BlendWeighted<T>(block.Of(swept), 0, block.Of(swept), factor, block.Pattern.Scale);
        });

    /// <summary>Adds a scaled vector to an unscaled one.</summary>
    public void AddUnscaled(NativeSpan<T> state, NativeSpan<T> vector) =>
        ForBlocks(block => Blas1.BlendWeighted<T>(block.Of(state), 1, block.Of(vector), 1, block.Pattern.Unscale));

    /// <summary>The same for a combination of scaled vectors.</summary>
    public void AddUnscaled(NativeSpan<T> state, Basis<T> vectors, double[] factors) =>
        ForBlocks(block =>
        {
            using var sum = new Rented<T>(block.Length);
            sum.Span.Clear();
            vectors.AddTo(sum.Span, 1, block.Offset, factors);
            Blas1.BlendWeighted<T>(block.Of(state), 1, sum.Span, 1, block.Pattern.Unscale);
        });

    private void ForBlocks(Action<Block> work) => layout.Mesh.Team.Each(blocks.Count, BlocksPerTask, b => work(blocks[b]));

    private void AddSection(long offset, long length, double[] scales, double[] replaced)
    {
        int period = scales.Length;
        while (period % StateLayout.Alignment != 0 || 2 * period <= BlockLength)
            period *= 2;
        T[] Repeat(double[] values)
        {
            var table = new T[period];
            for (int i = 0; i < period; i++)
                table[i] = T.CreateTruncating(values[i % values.Length]);
            return table;
        }

        var pattern = new Pattern(
            Repeat(scales),
            Repeat(Array.ConvertAll(scales, scale => scale > 0 ? 1 / scale : 0)),
            Repeat(replaced)
        );
        for (long done = 0; done < length; done += period)
            blocks.Add(new Block(offset + done, (int)Math.Min(period, length - done), pattern));
    }

    /// <summary><paramref name="Replaced"/> is 1 where a sweep gives the new value, and 0 where it gives the change.</summary>
    private sealed record Pattern(T[] Scale, T[] Unscale, T[] Replaced);

    private readonly record struct Block(long Offset, int Length, Pattern Pattern)
    {
        public Span<T> Of(NativeSpan<T> vector) => vector.Span(Offset, Length);
    }
}
