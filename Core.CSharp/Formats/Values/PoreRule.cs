using Porekin.Core.Formats;

namespace Porekin.Core;

/// <summary>Which stored values are pore.</summary>
public sealed class PoreRule
{
    private readonly double[] values;
    private readonly double? threshold;

    private PoreRule(double[] values, double? threshold) => (this.values, this.threshold) = (values, threshold);

    /// <summary>The value 0. It is refused for an image that is boolean or has more than two values.</summary>
    public static PoreRule StoredZero { get; } = new([0], null);

    /// <summary>Exactly these values.</summary>
    public static PoreRule Values(params double[] values) => new([.. values], null);

    /// <summary>Every value below a threshold.</summary>
    public static PoreRule Below(double threshold) => new([], threshold);

    /// <summary>The rule in a few words.</summary>
    public override string ToString() =>
        threshold is { } limit ? Invariant($"below {limit}") : string.Join(", ", values.Select(value => Invariant($"{value}")));

    internal double? Threshold => threshold;

    internal IEnumerable<double> NamedValues => values;

    [MethodImpl(Hot.Loop)]
    internal void Apply(ReadOnlySpan<double> stored, SampleFormat format, Span<byte> pores)
    {
        double limit = format.Round(threshold ?? double.NegativeInfinity);
        for (int i = 0; i < stored.Length; i++)
            pores[i] = stored[i] < limit ? (byte)1 : (byte)0;
        foreach (double value in values.Select(format.Round))
        {
            for (int i = 0; i < stored.Length; i++)
                pores[i] |= stored[i] == value ? (byte)1 : (byte)0;
        }
    }
}
