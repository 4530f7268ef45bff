using Porekin.Core.Physics;

namespace Porekin.Core.Sweep;

/// <summary>The tables and buffers that all threads of a sweep share, and the vectors of the sweep under way.</summary>
internal sealed unsafe class SweepPlan<T>
    where T : unmanaged, IFloatingPointIeee754<T>
{
    private readonly NativeSpan<T> coefficients,
        cutCoefficients,
        strides,
        ones,
        wallWeights,
        lineWeights,
        inverseWeights;
    private readonly T[] wallShares;

    public SweepPlan(StateLayout layout, int memory, Func<double[], double, StateLayout, double[]> coefficientsOf, Arena arena)
    {
        Layout = layout;
        var (spacing, grid, chunks) = (layout.Problem.Spacing, layout.Grid, layout.Chunks);
        int lanes = chunks.VectorBits / 8 / sizeof(T);
        coefficients = arena.Take<T>(chunks.PerOctant * Pass<T>.CoefficientCount);
        cutCoefficients = arena.Take<T>(coefficients.Length);
        wallWeights = arena.Take<T>(3 * chunks.PerOctant);
        (lineWeights, inverseWeights) = (arena.Take<T>(chunks.PerOctant), arena.Take<T>(chunks.PerOctant));
        var shares = new double[3 * chunks.Count];
        double[] fluxes = [grid.HalfFlux(0), grid.HalfFlux(1), grid.HalfFlux(2)];
        for (int v = 0; v < chunks.PerOctant; v++)
        {
            // Padding lanes repeat the last velocity with no weight.
            int real = Math.Min(v, grid.Count - 1);
            double weight = v == real ? grid.Weights[v] : 0;
            double[] rates =
            [
                grid.Speeds[0][real] / spacing[0],
                grid.Speeds[1][real] / spacing[1],
                grid.Speeds[2][real] / spacing[2],
            ];
            double[] row = coefficientsOf(rates, weight, layout);
            double[] cutRow = [row[0], .. rates, row[^1]];
            for (int k = 0; k < row.Length; k++)
            {
                int at = (v / lanes * row.Length + k) * lanes + v % lanes;
                coefficients[at] = T.CreateTruncating(row[k]);
                cutCoefficients[at] = T.CreateTruncating(cutRow[k]);
            }

            double inverse = v == real ? 1 / row[0] : 0;
            (lineWeights[v], inverseWeights[v]) = (T.CreateTruncating(row[0]), T.CreateTruncating(inverse));
            for (int axis = 0; axis < grid.Dimensions; axis++)
            {
                double share = weight * grid.Speeds[axis][real] / fluxes[axis];
                wallWeights[axis * chunks.PerOctant + v] = T.CreateTruncating(share * inverse);
                shares[axis * chunks.Count + v / chunks.Width] += share;
            }
        }

        wallShares = Array.ConvertAll(shares, T.CreateTruncating);
        strides = arena.Take<T>(KineticModel.MomentCount * grid.Octants);
        for (int octant = 0; octant < grid.Octants; octant++)
        {
            strides[KineticModel.IndexOf(octant)] = T.One;
            for (int axis = 0; axis < 3; axis++)
                strides[KineticModel.IndexOf(octant, KineticModel.Flow(axis))] = T.CreateTruncating(
                    Faces.Direction(octant, axis) * spacing[axis]
                );
        }

        ones = arena.Copy<T>([T.One, T.One, T.One, T.One]);
        Emission = new WallEmission<T>(layout, arena);
        Scratch = arena.Take<T>(Math.Max(layout.ScratchLength, layout.Mesh.Count + layout.Mesh.GhostCount));
        LineBytes = chunks.LineBytes(memory, sizeof(T));
    }

    public StateLayout Layout { get; }

    public WallEmission<T> Emission { get; }

    public NativeSpan<T> Scratch { get; }

    /// <summary>Four of them.</summary>
    public T* Ones => ones.Start;

    public int LineBytes { get; }

    public NativeSpan<T> Input { get; set; }

    public NativeSpan<T> Output { get; set; }

    public double Gradient { get; set; }

    [MethodImpl(Hot.Inline)]
    public Pass<T> PassOf(int octant, int chunk) =>
        new()
        {
            Coefficients = coefficients.Start + chunk * Layout.Chunks.Width * Pass<T>.CoefficientCount,
            CutCoefficients = cutCoefficients.Start + chunk * Layout.Chunks.Width * Pass<T>.CoefficientCount,
            Strides = strides.Start + KineticModel.IndexOf(octant),
            Drop = T.CreateTruncating(Faces.Direction(octant, Frame.FlowAxis) * Gradient),
            Theta = T.CreateTruncating(Layout.Discretisation.Theta),
            CollisionFrequency = T.CreateTruncating(Layout.CollisionFrequency),
            Forcing = T.CreateTruncating(Layout.CollisionFrequency * Layout.Problem.Model.FlowWeight),
        };

    /// <summary>What multiplies h on a line.</summary>
    [MethodImpl(Hot.Inline)]
    public T* LineWeights(int chunk) => lineWeights.Start + chunk * Layout.Chunks.Width;

    [MethodImpl(Hot.Inline)]
    public T* InverseWeights(int chunk) => inverseWeights.Start + chunk * Layout.Chunks.Width;

    /// <summary>Turn a line's values into their part of the density of a wall normal to <paramref name="axis"/>.</summary>
    [MethodImpl(Hot.Inline)]
    public T* WallWeights(int axis, int chunk) => wallWeights.Start + (axis * Layout.Chunks.Count + chunk) * Layout.Chunks.Width;

    /// <summary>The chunk's share of the flux onto that wall.</summary>
    [MethodImpl(Hot.Inline)]
    public T WallShare(int axis, int chunk) => wallShares[axis * Layout.Chunks.Count + chunk];
}
