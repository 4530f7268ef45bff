using System.Numerics;

namespace Porekin.Core;

/// <summary>
/// Threaded, distributed arithmetic on state vectors. Residuals are kept scaled, so that their plain norm weighs
/// densities, velocities, walls and inflows by the flux that each stands for.
/// </summary>
internal sealed class StateSpace<T>
    where T : unmanaged, IFloatingPointIeee754<T>
{
    private const int BlockLength = 2048,
        BlocksPerTask = 8;

    private readonly List<Block> blocks = [];
    private readonly StateLayout layout;

    public StateSpace(StateLayout layout)
    {
        this.layout = layout;
        int[] moments = [.. Enumerable.Range(0, KineticModel.MomentCount)];
        AddSection(
            0,
            layout.FirstWall,
            [.. moments.Select(KineticModel.NormWeight)],
            [.. moments.Select(moment => moment == KineticModel.Density ? 0.0 : 1)]
        );
        AddSection(layout.FirstWall, layout.EndOfWalls - layout.FirstWall, [WallScale], [0]);
        foreach (var inflow in layout.Lagged)
            AddSection(inflow.Offset, inflow.Length, InflowScales(inflow), [1]);
    }

    public double WallScale => Math.Sqrt(0.3 / layout.CollisionFrequency);

    private Team Team => layout.Mesh.Team;

    public double[] InflowScales(StateLayout.Inflow inflow) =>
        Array.ConvertAll(layout.Entering(inflow.Boundary.Face), value =>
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

    /// <summary>A new vector whose pages all threads fault in together. In a sweep, each fault would stall the pipeline.</summary>
    public NativeSpan<T> NewVector(Arena arena)
    {
        var vector = arena.Take<T>(layout.Length);
        ForBlocks(block => block.Of(vector)[0] = T.Zero);
        return vector;
    }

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

    /// <summary>Adds a combination of scaled vectors to an unscaled one.</summary>
    public void AddUnscaled(NativeSpan<T> state, NativeSpan<T>[] vectors, double[] factors) =>
        ForBlocks(block =>
        {
            for (int j = 0; j < factors.Length; j++)
                Blas1.BlendWeighted<T>(block.Of(state), 1, block.Of(vectors[j]), factors[j], block.Pattern.Unscale);
        });

    /// <summary>target = keep · target + a combination of vectors.</summary>
    public void Combine(NativeSpan<T> target, double keep, NativeSpan<T>[] vectors, double[] factors) =>
        ForBlocks(block => CombineBlock(block, target, keep, vectors, factors));

    /// <summary>Like <see cref="Combine"/>, and returns the norm of the result.</summary>
    public double CombineAndMeasure(NativeSpan<T> target, double keep, NativeSpan<T>[] vectors, double[] factors) =>
        Math.Sqrt(SumBlocks(1, (block, sums) =>
            {
                CombineBlock(block, target, keep, vectors, factors);
                sums[0] += Blas1.Dot<T>(block.Of(target), block.Of(target));
            })[0]);

    public double Norm(NativeSpan<T> vector) => Math.Sqrt(Dots(vector, [vector])[0]);

    public double[] Dots(NativeSpan<T> vector, NativeSpan<T>[] others) => SumBlocks(others.Length, (block, sums) =>
        {
            for (int j = 0; j < others.Length; j++)
                sums[j] += Blas1.Dot<T>(block.Of(vector), block.Of(others[j]));
        });

    private static void CombineBlock(Block block, NativeSpan<T> target, double keep, NativeSpan<T>[] vectors, double[] factors)
    {
        for (int j = 0; j < factors.Length; j++)
            Blas1.Blend<T>(block.Of(target), j == 0 ? keep : 1, block.Of(vectors[j]), factors[j]);
    }

    private void ForBlocks(Action<Block> work) => Team.For(blocks.Count, BlocksPerTask, (start, end) =>
        {
            for (int b = start; b < end; b++)
                work(blocks[b]);
        });

    private double[] SumBlocks(int count, Action<Block, Span<double>> work)
    {
        using var parts = new Rented<double>((blocks.Count / BlocksPerTask + 1) * count);
        parts.Span.Clear();
        Team.For(blocks.Count, BlocksPerTask, (start, end) =>
        {
            Span<double> own = stackalloc double[count];
            for (int b = start; b < end; b++)
                work(blocks[b], own);
            own.CopyTo(parts.Span[(start / BlocksPerTask * count)..]);
        });
        var sums = new double[count];
        for (int first = 0; first < parts.Span.Length; first += count)
            Blas1.Blend<double>(sums, 1, parts.Span[first..], 1);
        layout.Mesh.World.Sum(sums.AsSpan());
        return sums;
    }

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
