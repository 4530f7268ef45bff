using Porekin.Core.Physics;
using Porekin.Core.Quadrature;

namespace Porekin.Core.Sweep;

/// <summary>
/// Where things are in a state vector: ρ and u for each pore voxel, the emission of each wall face or cut cell, then the inflows that
/// a sweep must take from the one before. Those are on the low and the periodic faces, and on the high faces that
/// are not among its <see cref="Reflections"/>.
/// </summary>
internal sealed class StateLayout
{
    /// <summary>Sections are padded to this, so that vector loops need no remainder.</summary>
    public const int Alignment = 16;

    private readonly long firstCutWall;

    public StateLayout(
        PoreMesh mesh,
        Problem problem,
        Discretisation discretisation,
        VelocityChunks chunks,
        Reflections reflections
    )
    {
        Mesh = mesh;
        Problem = problem;
        Discretisation = discretisation;
        Chunks = chunks;
        FaceLength = chunks.PerOctant * Grid.Octants / 2;
        WallMoments = problem.Walls.IsDiffuse ? 1 : KineticModel.MomentCount;
        Append(KineticModel.IndexOf(mesh.Count));
        WallOffsets = Array.ConvertAll(mesh.Walls, walls => Append(walls.Count));
        firstCutWall = Append((long)WallMoments * mesh.Cuts.Count);
        Reflections = reflections;
        Outer = [.. mesh.Outer.Select(faces => Reserve(faces, problem.Boundaries[faces.Axis], share: 1))];
        Walls = problem.Walls.IsDiffuse
            ? []
            : [.. mesh.Walls.Select(walls => Reserve(walls, BoundaryCondition.Specular, problem.Walls.SpecularShare))];
        Lagged = [.. Outer.Concat(Walls).Where(inflow => inflow.IsLagged).OrderBy(inflow => inflow.IsLaggedByChoice)];
    }

    public PoreMesh Mesh { get; }

    public Problem Problem { get; }

    public Discretisation Discretisation { get; }

    public VelocityGrid Grid => Discretisation.Grid;

    public double CollisionFrequency => Problem.Model.CollisionFrequency;

    public VelocityChunks Chunks { get; }

    public Reflections Reflections { get; }

    public long Length { get; private set; }

    /// <summary>The size of the buffer for reflections within a sweep.</summary>
    public long ScratchLength { get; private set; }

    /// <summary>By face, where the densities of whole wall faces start.</summary>
    public long[] WallOffsets { get; }

    /// <summary>What the wall of a cut cell holds: its density, and if it gives back momentum, its velocity.</summary>
    public int WallMoments { get; }

    /// <summary>The weight of a wall's density in a norm. A wall emits about 0.3 for each unit of its area and density.</summary>
    public double WallScale =>
        Math.Sqrt(0.3 / CollisionFrequency / Math.Pow(Problem.Spacing.Y * Problem.Spacing.Z, 1.0 / Mesh.Dimensions));

    /// <summary>Values per face: every velocity of half the octants, by <see cref="HalfOctant"/>.</summary>
    public int FaceLength { get; }

    /// <summary>By face.</summary>
    public Inflow[] Outer { get; }

    /// <summary>The specular part on walls, by face. Empty when walls are diffuse or smooth.</summary>
    public Inflow[] Walls { get; }

    /// <summary>Those that are lagged by choice come last, so the others keep their places whatever the blocks.</summary>
    public Inflow[] Lagged { get; }

    /// <summary>An octant's number without the bit of <paramref name="axis"/>, which a reflection there keeps.</summary>
    public static int HalfOctant(int octant, int axis)
    {
        int below = octant & ((1 << axis) - 1),
            above = octant >> (axis + 1);
        return (above << axis) | below;
    }

    /// <summary>Where the velocities of one half octant start, for the face numbered <paramref name="k"/> in its boundary.</summary>
    [MethodImpl(Hot.Inline)]
    public long IndexOf(Inflow inflow, int k, int halfOctant) =>
        inflow.Offset + (long)k * FaceLength + halfOctant * Chunks.PerOctant;

    /// <summary>Where the wall of a cut cell is.</summary>
    [MethodImpl(Hot.Inline)]
    public long IndexOfWall(int cut) => firstCutWall + (long)WallMoments * cut;

    /// <summary>The weight and velocity behind each of a face's values. Padding has no weight.</summary>
    public (double Weight, double[] Velocity)[] Entering(int face)
    {
        var (grid, axis) = (Grid, Faces.Axis(face));
        var values = new (double, double[])[FaceLength];
        Array.Fill(values, (0, new double[3]));
        foreach (int octant in Enumerable.Range(0, grid.Octants).Where(octant => Faces.Inflow(octant, axis) == face))
        {
            for (int v = 0; v < grid.Count; v++)
            {
                double Component(int a) => Faces.Direction(octant, a) * grid.Speeds[a][v];
                values[HalfOctant(octant, axis) * Chunks.PerOctant + v] = (
                    grid.Weights[v],
                    [Component(0), Component(1), Component(2)]
                );
            }
        }

        return values;
    }

    /// <summary>Makes room for a section, and says where it starts.</summary>
    private long Append(long values)
    {
        long offset = Length;
        Length += Arena.RoundUp(values, Alignment);
        return offset;
    }

    private Inflow Reserve(Boundary boundary, BoundaryCondition kind, double share)
    {
        bool lagged = kind == BoundaryCondition.Periodic || !Faces.IsHigh(boundary.Face) || !Reflections[boundary.Axis];
        long length = Arena.RoundUp((long)boundary.Count * FaceLength, Alignment);
        long end = lagged ? Length += length : ScratchLength += length;
        return new Inflow(boundary, kind, lagged, end - length, length, share);
    }

    /// <summary>
    /// The values that enter through a boundary, in the state if lagged and in the scratch buffer if not.
    /// <paramref name="Share"/> is the part of the molecules that they stand for.
    /// </summary>
    public sealed record Inflow(Boundary Boundary, BoundaryCondition Kind, bool IsLagged, long Offset, long Length, double Share)
    {
        /// <summary>Whether one rank would find these values within the sweep.</summary>
        public bool IsLaggedByChoice => IsLagged && Kind != BoundaryCondition.Periodic && Faces.IsHigh(Boundary.Face);
    }
}
