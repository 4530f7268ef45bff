using Porekin.Core.Krylov;
using Porekin.Core.Sweep;

namespace Porekin.Core.State;

/// <summary>
/// Residuals are kept scaled, so that their plain norm weighs densities, velocities, walls and inflows by the flux that
/// each stands for. States are not. This goes between the two.
/// </summary>
internal sealed class StateScaling<T>(KineticState<T> state)
    where T : unmanaged, IFloatingPointIeee754<T>
{
    private const int BlockLength = 2048,
        BlocksPerTask = 8;

    private readonly Block[] blocks = [.. state.Sections.SelectMany(BlocksOf)];

    /// <summary>Clears the parts that a sweep adds to.</summary>
    public void Prepare(NativeSpan<T> swept) =>
        ForBlocks(block =>
        {
            if (block.Pattern.IsSummed)
                block.Of(swept).Clear();
        });

    /// <summary>Turns a sweep's result into its scaled difference from <paramref name="before"/>.</summary>
    public void ToResidual(NativeSpan<T> swept, NativeSpan<T> before) =>
        ForBlocks(block =>
        {
            Blas1.BlendWeighted<T>(block.Of(swept), 1, block.Of(before), -1, block.Pattern.Replaced);
            Blas1.BlendWeighted<T>(block.Of(swept), 0, block.Of(swept), 1, block.Pattern.Scale);
        });

    /// <summary>Adds a scaled vector to an unscaled one.</summary>
    public void AddUnscaled(NativeSpan<T> target, NativeSpan<T> vector) =>
        ForBlocks(block => Blas1.BlendWeighted<T>(block.Of(target), 1, block.Of(vector), 1, block.Pattern.Unscale));

    /// <summary>The same for a combination of scaled vectors.</summary>
    public void AddUnscaled(NativeSpan<T> target, Basis<T> vectors, double[] factors) =>
        ForBlocks(block =>
        {
            using var sum = new Rented<T>(block.Length);
            vectors.AddTo(sum.Span, 0, block.Offset, factors);
            Blas1.BlendWeighted<T>(block.Of(target), 1, sum.Span, 1, block.Pattern.Unscale);
        });

    private void ForBlocks(Action<Block> work) => state.Layout.Mesh.Team.Each(blocks.Length, BlocksPerTask, b => work(blocks[b]));

    /// <summary>A block holds whole items and whole vectors, so one pattern serves all those of a section.</summary>
    private static IEnumerable<Block> BlocksOf(Section<T> section)
    {
        int stride = section.Place.Stride,
            period = stride;
        while (period % StateLayout.Alignment != 0 || 2 * period <= BlockLength)
            period *= 2;
        T[] Repeat(Func<int, double> ofValue) =>
            [.. Enumerable.Range(0, period).Select(i => T.CreateTruncating(ofValue(i % stride)))];
        double[] scales = section.Scales;
        var pattern = new Pattern(
            Repeat(value => scales[value]),
            Repeat(value => scales[value] > 0 ? 1 / scales[value] : 0),
            Repeat(value => section.IsReplaced(value) ? 1 : 0),
            section.IsSummed
        );
        long length = Arena.RoundUp((long)section.Count * stride, StateLayout.Alignment);
        for (long done = 0; done < length; done += period)
            yield return new Block(section.Place.Offset + done, (int)Math.Min(period, length - done), pattern);
    }

    private sealed record Pattern(T[] Scale, T[] Unscale, T[] Replaced, bool IsSummed);

    private readonly record struct Block(long Offset, int Length, Pattern Pattern)
    {
        public Span<T> Of(NativeSpan<T> vector) => vector.Span(Offset, Length);
    }
}
