namespace Porekin.Core.Krylov;

/// <summary>How far GMRES may go. A step is one product with the matrix, and adds one vector to the basis.</summary>
/// <param name="First">The length of the basis at which it restarts. A short one costs less to keep orthogonal.</param>
/// <param name="Planned">The length that it may grow to if convergence is slow. Memory is forecast for this.</param>
/// <param name="Longest">The length that it may grow to if convergence all but stalls.</param>
/// <param name="Steps">After this many the verdict is <see cref="Verdict.OutOfSteps"/>.</param>
/// <param name="Patience">After this many it is <see cref="Verdict.Slow"/>.</param>
internal readonly record struct GmresLimits(
    int First,
    int Planned,
    int Longest,
    int Steps = int.MaxValue,
    int Patience = int.MaxValue
)
{
    /// <summary>What a step must multiply the residual by, at most, for the basis to stay as it is: within the plan, and at its end.</summary>
    private const double GoodRate = 0.7,
        BearableRate = 0.85;

    /// <summary>A basis that fits in the processor's cache costs next to nothing.</summary>
    private const double CachedBytes = 30e6;

    private const int MostVectors = 80;

    /// <summary>On rock a basis of this length takes under twice the steps of a long one.</summary>
    public const int Shortest = 3;

    /// <summary>A basis that was cut short to save memory gets this many steps before it may outgrow its plan.</summary>
    private const int StepsBeforeGrowth = 60;

    /// <summary>A basis that outgrows its plan stops at this, or at its best length.</summary>
    private const double LongestBytes = 0.8e9;

    private bool IsCutShort { get; init; }

    /// <summary>The <paramref name="best"/> length for a problem, or as near as a budget allows, but not under the <paramref name="least"/>.</summary>
    public static GmresLimits Within(double budget, double stepBytes, int best, int least)
    {
        int planned =
                (int)Math.Clamp(Math.Max(CachedBytes, Math.Min(best * stepBytes, budget)) / stepBytes + 1e-9, least, MostVectors),
            longest = (int)Math.Clamp(LongestBytes / stepBytes, Math.Max(best, least), MostVectors);
        return new GmresLimits(planned, planned, longest) { IsCutShort = planned < best };
    }

    public GmresLimits AtMost(int length) => this with { First = Math.Min(First, length), Planned = Math.Min(Planned, length) };

    /// <summary>The length to go on with, after a full basis has multiplied the residual by <paramref name="reduction"/>.</summary>
    public int After(int length, double reduction, int steps)
    {
        var (rate, most) =
            length < Planned ? (GoodRate, Planned) : (BearableRate, IsCutShort && steps < StepsBeforeGrowth ? length : Longest);
        return reduction < Math.Pow(rate, length) ? length : Math.Min(2 * length, most);
    }
}
