namespace Porekin.Core.Tests;

/// <summary>
/// The diamond sweep as docs/method.md and docs/walls.md state it: one velocity at a time over a dense grid, in whole values, with no
/// tiles, lines or levels. It shares only the places of things in the state vector with the real one.
/// </summary>
internal sealed class ScalarSweep
{
    private readonly StateLayout layout;
    private readonly double[] state,
        swept;
    private readonly double gradient;
    private readonly double[] sections;
    private readonly Dictionary<Int3, int> voxels = [];
    private readonly Dictionary<int, ScalarCutCell> cuts = [];
    private readonly Dictionary<(int Voxel, int Face, int HalfOctant, int Velocity), double> reflected = [];

    private ScalarSweep(StateLayout layout, double[] state, double gradient)
    {
        (this.layout, this.state, this.gradient, swept) = (layout, state, gradient, new double[state.Length]);
        sections = new double[layout.Mesh.Frame.Size.X + 1];
        foreach (var tile in layout.Mesh.Tiles)
        {
            for (int i = 0; i < tile.Count; i++)
                voxels[tile.PositionOf(i)] = tile.First + i;
        }

        for (int cut = 0; cut < layout.Mesh.Cuts.Count; cut++)
            cuts[layout.Mesh.Cuts.Voxels[cut]] = new ScalarCutCell(layout, cut, state);
    }

    private Problem Problem => layout.Problem;

    /// <summary>What <see cref="Sweeper{T}.Sweep"/> should give: changes of densities, new velocities and new inflows.</summary>
    public static double[] Run(StateLayout layout, double[] state, double gradient) => Swept(layout, state, gradient).swept;

    /// <summary>The flow through each plane of faces across x, between the ends.</summary>
    public static double[] Fluxes(StateLayout layout, double[] state) =>
        Swept(layout, state, layout.Problem.Gradient).sections[1..^1];

    private static ScalarSweep Swept(StateLayout layout, double[] state, double gradient)
    {
        var sweep = new ScalarSweep(layout, state, gradient);
        for (int octant = 0; octant < layout.Grid.Octants; octant++)
        {
            for (int v = 0; v < layout.Grid.Count; v++)
                sweep.Cross(octant, v);
        }

        foreach (var cell in sweep.cuts.Values)
            cell.Reflect(sweep.swept);
        return sweep;
    }

    private void Cross(int octant, int v)
    {
        var (size, axes) = (layout.Mesh.Frame.Size, Enumerable.Range(0, layout.Mesh.Dimensions).ToArray());
        double nu = Problem.Model.CollisionFrequency,
            theta = layout.Discretisation.Theta,
            weight = layout.Grid.Weights[v];
        int Sign(int axis) => (octant >> axis & 1) == 0 ? 1 : -1;
        double Speed(int axis) => layout.Grid.Speeds[axis][v];
        double Rate(int axis) => Speed(axis) / Problem.Spacing[axis];
        var outflows = new Dictionary<(Int3, int), double>();
        foreach (
            var at in Voxels(size).Select(step => Int3.From(axis => Sign(axis) > 0 ? step[axis] : size[axis] - 1 - step[axis]))
        )
        {
            if (!voxels.TryGetValue(at, out int i))
                continue;
            double Imposed(int axis, int side) => -gradient * (at.X + 0.5 + (axis == 0 ? 0.5 * side * Sign(0) : 0));
            double[] inflow =
            [
                .. axes.Select(a =>
                    IsClosed(i, Faces.Inflow(octant, a)) ? 0
                    : outflows.TryGetValue((at.With(a, at[a] - Sign(a)), a), out double f) ? f
                    : Imposed(a, -1) + Entering(i, Faces.Inflow(octant, a), octant, v)
                ),
            ];
            double density = state[4 * i] + Imposed(0, 0),
                source = density + Problem.Model.FlowWeight * axes.Sum(a => state[4 * i + 1 + a] * Sign(a) * Speed(a));
            double h = (nu * source + (1 + theta) * axes.Sum(a => Rate(a) * inflow[a])) / (nu + (1 + theta) * axes.Sum(Rate));
            double[] outflow = [.. inflow.Select(f => (1 + theta) * h - theta * f)];
            if (cuts.TryGetValue(i, out var cell))
                h = cell.Cross(octant, v, source, Imposed(0, 0), inflow, outflow);
            sections[at.X + (Sign(0) > 0 ? 1 : 0)] +=
                weight * Sign(0) * Speed(0) * (cell?.Shape.Aperture(Faces.Of(0, Sign(0) > 0)) ?? 1) * outflow[0];
            swept[4 * i] += weight * (h - density);
            foreach (int a in axes)
            {
                swept[4 * i + 1 + a] += weight * Sign(a) * Speed(a) * h;
                outflows[(at, a)] = outflow[a];
                if (!voxels.ContainsKey(at.With(a, at[a] + Sign(a))) && !IsClosed(i, Faces.Opposite(Faces.Inflow(octant, a))))
                    Leave(i, Faces.Opposite(Faces.Inflow(octant, a)), octant, v, outflows[(at, a)] - Imposed(a, 1));
            }
        }
    }

    private bool IsClosed(int voxel, int face) => cuts.TryGetValue(voxel, out var cell) && cell.Shape.Aperture(face) == 0;

    private int WallAt(int voxel, int face) => layout.Mesh.Walls.Length == 0 ? -1 : layout.Mesh.Walls[face].Voxels.Span().IndexOf(voxel);

    private double Entering(int voxel, int face, int octant, int v)
    {
        int half = StateLayout.HalfOctant(octant, Faces.Axis(face)),
            wall = WallAt(voxel, face);
        double Returned(StateLayout.Inflow inflow) =>
            inflow.IsLagged
                ? state[layout.IndexOf(inflow, inflow.Boundary.IndexFrom(voxel), half) + v]
                : reflected[(voxel, face, half, v)];
        double diffuse = Problem.Walls.Accommodation;
        return wall < 0
            ? Returned(layout.Outer[face])
            : diffuse * state[layout.WallOffsets[face] + wall] + (diffuse < 1 ? (1 - diffuse) * Returned(layout.Walls[face]) : 0);
    }

    private void Leave(int voxel, int face, int octant, int v, double h)
    {
        int axis = Faces.Axis(face),
            half = StateLayout.HalfOctant(octant, axis),
            wall = WallAt(voxel, face);
        void Return(StateLayout.Inflow inflow, int place, double value)
        {
            if (inflow.IsLagged)
                swept[layout.IndexOf(inflow, place, half) + v] = value;
            else
                reflected[(voxel, face, half, v)] = value;
        }

        if (wall >= 0)
        {
            long index = layout.WallOffsets[face] + wall;
            swept[index] +=
                layout.Grid.Weights[v] * layout.Grid.Speeds[axis][v] / layout.Grid.HalfFlux(axis) * (h - state[index]);
            if (Problem.Walls.Accommodation < 1)
                Return(layout.Walls[face], wall, h);
            return;
        }

        bool isEnd = axis == 0,
            wraps = layout.Mesh.Frame.IsPeriodic(axis);
        Return(
            layout.Outer[wraps ? Faces.Opposite(face) : face],
            layout.Mesh.Outer[face].IndexFrom(voxel),
            isEnd && !wraps ? -h : h
        );
    }
}
