using Porekin.Core.Physics;

namespace Porekin.Core.Sweep;

/// <summary>
/// The law of the walls in cut cells. Each emits h = ρ_w + 2 u_w·(v − v̄), with v̄ the mean velocity of what it emits. ρ_w gives
/// back the mass that reached it, and u_w the share 1 − α of the tangential momentum. All sums are over the discrete velocities,
/// so mass is conserved to rounding and uniform gas stays uniform.
/// </summary>
internal sealed unsafe class WallEmission<T>
    where T : unmanaged, IFloatingPointIeee754<T>
{
    /// <summary>A drifting wall's entry: its flux, v̄, and the matrix that turns absorbed momentum into u_w. A diffuse one has only the first.</summary>
    public const int Mean = 1,
        Response = 4,
        DriftingLength = 13;

    private readonly StateLayout layout;
    private readonly CutCells cuts;
    private readonly int length;

    /// <summary>Half the velocities, by component and then the weights. The others are their opposites.</summary>
    private readonly Vector<T>[][] velocities;

    public WallEmission(StateLayout layout, Arena arena)
    {
        this.layout = layout;
        cuts = layout.Mesh.Cuts;
        length = layout.WallMoments > 1 ? DriftingLength : 1;
        Table = arena.Take<T>((long)length * cuts.Count);
        var half = layout.Entering(Faces.Of(0, false));
        Vector<T>[] Pack(IEnumerable<double> values) =>
            [
                .. values
                    .Select(T.CreateTruncating)
                    .Concat(new T[Vector<T>.Count - 1])
                    .Chunk(Vector<T>.Count)
                    .Where(lanes => lanes.Length == Vector<T>.Count)
                    .Select(lanes => new Vector<T>(lanes)),
            ];
        velocities =
            cuts.Count == 0
                ? []
                :
                [
                    .. Enumerable.Range(0, 3).Select(axis => Pack(half.Select(v => v.Velocity[axis]))),
                    Pack(half.Select(v => v.Weight)),
                ];
        layout.Mesh.Team.For(cuts.Count, Tabulate);
    }

    public NativeSpan<T> Table { get; }

    /// <summary>The mass flux that a wall emits at unit density.</summary>
    [MethodImpl(Hot.Inline)]
    public T Flux(int cut) => Table[(long)length * cut];

    [MethodImpl(Hot.Inline)]
    public NativeSpan<T> Entries(int first, long count) => Table.Slice((long)length * first, length * count);

    /// <summary>What a drifting wall emits at no velocity, from its state and its entry.</summary>
    [MethodImpl(Hot.Inline)]
    public static T Level(T* wall, T* entry) =>
        wall[0] - (T.One + T.One) * (wall[1] * entry[Mean] + wall[2] * entry[Mean + 1] + wall[3] * entry[Mean + 2]);

    /// <summary>
    /// Turns what the walls absorbed in a sweep into the changes of their states. That and their cells' new densities were measured
    /// from the walls' levels.
    /// </summary>
    [MethodImpl(Hot.Loop)]
    public void Reflect(NativeSpan<T> state, NativeSpan<T> swept, int start, int end)
    {
        T lead = T.CreateTruncating(1 + layout.Discretisation.Theta);
        var table = Table;
        for (int cut = start; cut < end; cut++)
        {
            long wall = layout.IndexOfWall(cut),
                entry = (long)length * cut;
            var (mass, flux) = (lead * swept[wall], table[entry]);
            long cell = KineticModel.IndexOf(cuts.Voxels[cut]);
            T level = length == 1 ? state[wall] : Level(state.Pointer(wall, KineticModel.MomentCount), table.Pointer(entry, length));
            swept[cell] += level - state[cell];
            swept[wall] = flux > T.Zero ? mass / flux + (level - state[wall]) : state[cell] - state[wall];
            if (length == 1)
                continue;

            // What is absorbed has the mean velocity −v̄.
            T x = lead * swept[wall + 1] + table[entry + Mean] * mass,
                y = lead * swept[wall + 2] + table[entry + Mean + 1] * mass,
                z = lead * swept[wall + 3] + table[entry + Mean + 2] * mass;
            for (long at = wall + 1, row = entry + Response; at < wall + KineticModel.MomentCount; at++, row += 3)
                swept[at] = table[row] * x + table[row + 1] * y + table[row + 2] * z - state[at];
        }
    }

    [MethodImpl(Hot.Loop)]
    private void Tabulate(int start, int end)
    {
        var spacing = layout.Problem.Spacing;
        Span<double> normal = stackalloc double[3],
            facing = stackalloc double[3];
        for (int cut = start; cut < end; cut++)
        {
            ref var shape = ref cuts.Shapes[cut];
            for (int axis = 0; axis < 3; axis++)
            {
                normal[axis] =
                    ((double)shape.Aperture(Faces.Of(axis, true)) - shape.Aperture(Faces.Of(axis, false))) / spacing[axis];
                facing[axis] = shape.FacingArea(axis) / spacing[axis];
            }

            Tabulate(normal, facing, Entries(cut, 1));
        }
    }

    /// <summary>A velocity and its opposite together emit |N·v| + 2 Σ B |v|, and carry the momentum (N·v) v.</summary>
    [MethodImpl(Hot.Loop)]
    private void Tabulate(ReadOnlySpan<double> normal, ReadOnlySpan<double> facing, NativeSpan<T> entry)
    {
        static Vector<T> All(double value) => new(T.CreateTruncating(value));
        static double Total(Vector<T> sums) => double.CreateTruncating(Vector.Sum(sums));
        Vector<T> nx = All(normal[0]),
            ny = All(normal[1]),
            nz = All(normal[2]),
            bx = All(2 * facing[0]),
            by = All(2 * facing[1]),
            bz = All(2 * facing[2]);
        Vector<T> flux = default,
            xx = default,
            yy = default,
            zz = default,
            xy = default,
            xz = default,
            yz = default;
        for (int i = 0; i < velocities[3].Length; i++)
        {
            Vector<T> x = velocities[0][i],
                y = velocities[1][i],
                z = velocities[2][i];
            var emitted =
                velocities[3][i] * (Vector.Abs(nx * x + ny * y + nz * z) + bx * x + by * Vector.Abs(y) + bz * Vector.Abs(z));
            flux += emitted;
            if (length == 1)
                continue;
            xx += emitted * x * x;
            yy += emitted * y * y;
            zz += emitted * z * z;
            xy += emitted * x * y;
            xz += emitted * x * z;
            yz += emitted * y * z;
        }

        entry[0] = Vector.Sum(flux);
        if (length == 1 || !(entry[0] > T.Zero))
            return;

        // Σ w v v over half the velocities is a quarter of the identity, so the emitted momentum is N/4.
        var second = Matrix3.Symmetric(Total(xx), Total(yy), Total(zz), Total(xy), Total(xz), Total(yz));
        var outer = Matrix3.Outer(normal);
        double total = Total(flux);
        var response = ResponseOf(second - outer * (1 / (16 * total)), outer, facing) * (layout.Problem.Walls.SpecularShare / 2);
        for (int row = 0; row < 3; row++)
        {
            entry[Mean + row] = T.CreateTruncating(normal[row] / (4 * total));
            for (int column = 0; column < 3; column++)
                entry[Response + 3 * row + column] = T.CreateTruncating(response[row, column]);
        }
    }

    /// <summary>
    /// The inverse of the emitted velocities' covariance within the tangent plane. Walls that face several ways have no such
    /// plane, and then each direction counts by the share of the area that it is tangent to.
    /// </summary>
    [MethodImpl(Hot.Inline)]
    private Matrix3 ResponseOf(Matrix3 covariance, Matrix3 outer, ReadOnlySpan<double> facing)
    {
        var normals =
            outer * (1 / Math.Max(Math.Sqrt(outer.Trace), 1e-30)) + Matrix3.Diagonal(facing[0], facing[1], facing[2]) * 2;
        var tangent = Matrix3.Diagonal(1, 1, layout.Mesh.Dimensions == 3 ? 1 : 0) - normals * (1 / normals.Trace);
        var across = (Matrix3.Diagonal(1, 1, 1) - tangent * tangent) * (covariance.Trace / layout.Mesh.Dimensions);
        return tangent * (tangent * covariance * tangent + across).Inverse() * tangent;
    }
}
