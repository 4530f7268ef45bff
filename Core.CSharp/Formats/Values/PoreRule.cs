using Porekin.Core.Formats;

namespace Porekin.Core;

/// <summary>Which stored values are pore.</summary>
public sealed class PoreRule
{
    private readonly double[] values;
    private readonly double? threshold;

    private PoreRule(double[] values, double? threshold, int side = -1) =>
        (this.values, this.threshold, Side) = (values, threshold, side);

    /// <summary>The value 0. It is refused for an image that is boolean or has more than two values.</summary>
    public static PoreRule StoredZero { get; } = new([0], null);

    /// <summary>Exactly these values.</summary>
    public static PoreRule Values(params double[] values) => new([.. values], null);

    /// <summary>Every value below a threshold.</summary>
    public static PoreRule Below(double threshold) => new([], threshold);

    /// <summary>Every value above a threshold.</summary>
    public static PoreRule Above(double threshold) => new([], threshold, 1);

    /// <summary>The rule in a few words.</summary>
    public override string ToString() =>
        threshold is { } limit
            ? Invariant($"{(Side < 0 ? "below" : "above")} {limit}")
            : string.Join(", ", values.Select(value => Invariant($"{value}")));

    internal double? Threshold => threshold;

    /// <summary>−1 if the pores are below the threshold, and 1 if they are above it.</summary>
    internal int Side { get; }

    internal IEnumerable<double> NamedValues => values;

    internal bool Takes(double value, SampleFormat format)
    {
        Span<byte> isPore = stackalloc byte[1];
        Apply([format.Round(value)], format, isPore);
        return isPore[0] != 0;
    }

    [MethodImpl(Hot.Loop)]
    internal void Apply(ReadOnlySpan<double> stored, SampleFormat format, Span<byte> pores)
    {
        double limit = format.Round(threshold ?? double.NegativeInfinity);
        for (int i = 0; i < stored.Length; i++)
            pores[i] = (Side < 0 ? stored[i] < limit : stored[i] > limit) ? (byte)1 : (byte)0;
        foreach (double value in values.Select(format.Round))
        {
            for (int i = 0; i < stored.Length; i++)
                pores[i] |= stored[i].Equals(value) ? (byte)1 : (byte)0;
        }
    }
}
