namespace Porekin.Core.Krylov;

/// <summary>The small Hessenberg problem of GMRES, kept triangular by Givens rotations.</summary>
internal sealed class LeastSquares(double startingResidual)
{
    private readonly double startingResidual = startingResidual;
    private readonly List<double[]> columns = [];
    private readonly List<(double Cos, double Sin)> rotations = [];
    private readonly List<double> rightSide = [startingResidual];

    public int Count => columns.Count;

    public double ResidualNorm => Math.Abs(rightSide[^1]);

    /// <summary>Adds the column by which a combination of one more correction has the <paramref name="residual"/> that was found for it.</summary>
    public void Add(double[] combination, double[] residual)
    {
        int last = Count;
        double[] column = [.. residual.Select(part => -part)];
        column[0] += startingResidual;
        for (int i = 0; i < last; i++)
            (column[i], column[i + 1]) = Rotate(rotations[i], column[i], column[i + 1]);
        for (int j = 0; j < last; j++)
            Blas1.Blend<double>(column.AsSpan(0, j + 1), 1, columns[j], -combination[j]);
        Blas1.Blend<double>(column, 0, column, 1 / combination[last]);
        double length = double.Hypot(column[last], column[last + 1]);
        rotations.Add(length > 0 ? (column[last] / length, column[last + 1] / length) : (0, 1));
        column[last] = length;
        columns.Add(column);
        rightSide.Add(0);
        (rightSide[last], rightSide[last + 1]) = Rotate(rotations[last], rightSide[last], 0);
    }

    /// <summary>The best combination of the basis vectors.</summary>
    public double[] Solution()
    {
        double[] y = [.. rightSide.Take(Count)];
        for (int j = Count - 1; j >= 0; j--)
        {
            y[j] = columns[j][j] > 0 ? y[j] / columns[j][j] : 0;
            for (int i = 0; i < j; i++)
                y[i] -= columns[j][i] * y[j];
        }

        return y;
    }

    /// <summary>The residual of that solution as a combination of the basis vectors, so a restart needs no sweep.</summary>
    public double[] Residual()
    {
        var r = new double[Count + 1];
        r[^1] = rightSide[^1];
        for (int i = Count - 1; i >= 0; i--)
            (r[i], r[i + 1]) = Rotate((rotations[i].Cos, -rotations[i].Sin), r[i], r[i + 1]);
        return r;
    }

    private static (double, double) Rotate((double Cos, double Sin) by, double a, double b) =>
        (by.Cos * a + by.Sin * b, by.Cos * b - by.Sin * a);
}
