namespace Porekin.Core.Tests;

/// <summary>A cut cell and its wall for <see cref="ScalarSweep"/>, with every sum taken over all velocities.</summary>
internal sealed class ScalarCutCell
{
    private static readonly int[] Axes = [0, 1, 2];

    private readonly StateLayout layout;
    private readonly long place;
    private readonly double[] wall = new double[4],
        normal,
        meanVelocity,
        momentum = new double[3];
    private readonly (double Flux, double[] Velocity)[] emitted;
    private readonly double density;
    private double mass;

    public ScalarCutCell(StateLayout layout, int cut, double[] state)
    {
        (this.layout, Shape, place) = (layout, layout.Mesh.Cuts.Shapes[cut], layout.IndexOfWall(cut));
        density = state[4 * layout.Mesh.Cuts.Voxels[cut]];
        Array.Copy(state, place, wall, 0, layout.WallMoments);
        normal = [.. Axes.Select(a => Aperture(Faces.Of(a, true)) - Aperture(Faces.Of(a, false)))];
        emitted =
        [
            .. from octant in Enumerable.Range(0, layout.Grid.Octants)
            from v in Enumerable.Range(0, layout.Grid.Count)
            let velocity = Velocity(octant, v)
            let rate = Math.Max(0, Dot(normal, velocity)) + Axes.Sum(a => Facing(a) * Math.Abs(velocity[a]))
            select (layout.Grid.Weights[v] * rate, velocity),
        ];
        meanVelocity = [.. Axes.Select(a => emitted.Sum(e => e.Flux * e.Velocity[a]) / Math.Max(Flux, 1e-300))];
    }

    public CellShape Shape { get; }

    private double Flux => emitted.Sum(e => e.Flux);

    /// <summary>Returns the cell's h, and writes its outflows. <paramref name="imposed"/> is the gradient's density at its centre.</summary>
    public double Cross(int octant, int v, double source, double imposed, double[] inflow, double[] outflow)
    {
        double[] velocity = Velocity(octant, v);
        int[] axes = Axes[..inflow.Length];
        double In(int a) => Aperture(Faces.Inflow(octant, a));
        double Out(int a) => Aperture(Faces.Opposite(Faces.Inflow(octant, a)));
        double Through(int a) => Math.Min(In(a), Out(a));
        double Speed(int a) => Math.Abs(velocity[a]);
        double theta = layout.Discretisation.Theta,
            collisions = Shape.Volume * layout.CollisionFrequency,
            entering = axes.Sum(a => Speed(a) * (In(a) - Through(a))),
            leaving = axes.Sum(a => Speed(a) * (Out(a) - Through(a))),
            width = Math.Max(entering, leaving) + axes.Sum(a => Speed(a) * Facing(a)),
            fromWall = imposed + wall[0] + 2 * Axes.Sum(a => wall[1 + a] * (velocity[a] - meanVelocity[a])),
            pool = axes.Sum(a => Speed(a) * (In(a) - Through(a)) * inflow[a]) + (width - entering) * fromWall;
        double h =
            (collisions * source + (1 + theta) * (axes.Sum(a => Speed(a) * Through(a) * inflow[a]) + pool))
            / (collisions + (1 + theta) * (axes.Sum(a => Speed(a) * Through(a)) + width));
        double poolOut = width > 0 ? (1 + theta) * h - theta * pool / width : 0;
        foreach (int a in axes.Where(a => Out(a) > 0))
            outflow[a] = (Through(a) * ((1 + theta) * h - theta * inflow[a]) + (Out(a) - Through(a)) * poolOut) / Out(a);

        double absorbed = layout.Grid.Weights[v] * (width - leaving) * (poolOut - imposed);
        mass += absorbed;
        foreach (int a in Axes)
            momentum[a] += absorbed * (velocity[a] + meanVelocity[a]);
        return h;
    }

    /// <summary>Writes the change of the wall's state.</summary>
    public void Reflect(double[] swept)
    {
        // A cell may be cut only by its neighbours' faces. Its wall has no area, and follows its density.
        swept[place] = (Flux > 0 ? mass / Flux : density) - wall[0];
        for (int a = 0; a < layout.WallMoments - 1; a++)
            swept[place + 1 + a] = (Flux > 0 ? Drift()[a] : 0) - wall[1 + a];
    }

    private static double Dot(double[] a, double[] b) => Axes.Sum(i => a[i] * b[i]);

    private static double[] Times(Func<int, int, double> matrix, double[] vector) =>
        [.. Axes.Select(i => Axes.Sum(j => matrix(i, j) * vector[j]))];

    /// <summary>Cramer's rule.</summary>
    private static double[] Solve(Func<int, int, double> matrix, double[] right)
    {
        static double Determinant(Func<int, int, double> m) =>
            Axes.Sum(j => m(0, j) * (m(1, (j + 1) % 3) * m(2, (j + 2) % 3) - m(1, (j + 2) % 3) * m(2, (j + 1) % 3)));
        return [.. Axes.Select(column => Determinant((i, j) => j == column ? right[i] : matrix(i, j)) / Determinant(matrix))];
    }

    /// <summary>Areas are over the volume of the whole voxel.</summary>
    private double Aperture(int face) => Shape.Aperture(face) / layout.Problem.Spacing[Faces.Axis(face)];

    private double Facing(int axis) => Shape.FacingArea(axis) / layout.Problem.Spacing[axis];

    /// <summary>The tangential velocity at which the wall emits the share 1 − α of the tangential momentum that it absorbed.</summary>
    private double[] Drift()
    {
        double net = Math.Sqrt(Dot(normal, normal)),
            area = net + 2 * Axes.Sum(Facing);
        double Tangent(int i, int j) =>
            (i == j && i < layout.Mesh.Dimensions ? 1 - 2 * Facing(i) / area : 0)
            - (net > 0 ? normal[i] * normal[j] / net / area : 0);
        double[] covariance =
        [
            .. from i in Axes
            from j in Axes
            select emitted.Sum(e => e.Flux * (e.Velocity[i] - meanVelocity[i]) * (e.Velocity[j] - meanVelocity[j])),
        ];
        double mean = Axes.Sum(a => covariance[4 * a]) / layout.Mesh.Dimensions;
        double Within(int i, int j) =>
            Axes.Sum(p => Axes.Sum(q => Tangent(i, p) * covariance[3 * p + q] * Tangent(q, j)))
            + mean * ((i == j ? 1 : 0) - Axes.Sum(p => Tangent(i, p) * Tangent(p, j)));
        return
        [
            .. Times(Tangent, Solve(Within, Times(Tangent, momentum))).Select(u => u * layout.Problem.Walls.SpecularShare / 2),
        ];
    }

    private double[] Velocity(int octant, int v) =>
        [.. Axes.Select(a => a < layout.Mesh.Dimensions ? Faces.Direction(octant, a) * layout.Grid.Speeds[a][v] : 0)];
}
