namespace Porekin.Core.Scans;

/// <summary>The straight line that best gives some values from others, by least squares. Pairs with a NaN are left out.</summary>
internal readonly record struct Line(
    double Count,
    double MeanX,
    double MeanY,
    double VarianceX,
    double Covariance,
    double VarianceY
)
{
    public double Slope => VarianceX > 0 ? Covariance / VarianceX : 0;

    [MethodImpl(Hot.Loop)]
    public static Line Through(Patch[] xs, Patch[] ys)
    {
        double count = 0,
            x = 0,
            y = 0,
            xx = 0,
            xy = 0,
            yy = 0;
        foreach (var (ofX, ofY) in xs.Zip(ys))
        {
            for (int i = 0; i < ofX.Values.Length; i++)
            {
                double a = ofX.Values[i],
                    b = ofY.Values[i];
                if (double.IsFinite(a + b))
                    (count, x, y, xx, xy, yy) = (count + 1, x + a, y + b, xx + a * a, xy + a * b, yy + b * b);
            }
        }

        (x, y) = (x / count, y / count);
        return new Line(count, x, y, xx / count - x * x, xy / count - x * y, yy / count - y * y);
    }

    public double At(double x) => MeanY + Slope * (x - MeanX);

    /// <summary>The mean square of what a line of some slope through the means leaves.</summary>
    public double Left(double slope) => Math.Max(0, VarianceY - 2 * slope * Covariance + slope * slope * VarianceX);
}
