namespace Porekin.Core.Krylov;

/// <summary>How far GMRES may go. A step is one product with the matrix, and adds one vector to the basis.</summary>
/// <param name="First">The length of the basis at which it restarts. A short one costs less to keep orthogonal.</param>
/// <param name="Planned">The length that it may grow to if convergence is slow. Memory is forecast for this.</param>
/// <param name="Longest">The length that it may grow to if convergence all but stalls.</param>
/// <param name="Steps">After this many the verdict is <see cref="Verdict.OutOfSteps"/>.</param>
/// <param name="Patience">After this many it is <see cref="Verdict.Slow"/>.</param>
internal readonly record struct GmresLimits(int First, int Planned, int Longest, int Steps = int.MaxValue, int Patience = int.MaxValue)
{
    /// <summary>What a step must multiply the residual by, at most, for the basis to stay as it is: within the plan, and at its end.</summary>
    private const double GoodRate = 0.7,
        BearableRate = 0.85;

    /// <summary>A basis that fits in the processor's cache costs next to nothing.</summary>
    private const double CachedBytes = 30e6;

    private const int MostVectors = 80;

    /// <summary>The <paramref name="best"/> length for a problem, or as near as a budget allows, but not under the <paramref name="least"/>.</summary>
    public static GmresLimits Within(double budget, double stepBytes, int best, int least)
    {
        int longest = (int)Math.Clamp(budget / stepBytes, Math.Max(4, least), MostVectors),
            planned = longest <= 4 ? Math.Min(least, 4) : (int)Math.Min(longest, Math.Max(best, CachedBytes / stepBytes));
        return new GmresLimits(planned, planned, longest);
    }

    /// <summary>The length to go on with, after a full basis has multiplied the residual by <paramref name="reduction"/>.</summary>
    public int After(int length, double reduction)
    {
        var (rate, most) = length < Planned ? (GoodRate, Planned) : (BearableRate, Longest);
        return reduction < Math.Pow(rate, length) ? length : Math.Min(2 * length, most);
    }
}
