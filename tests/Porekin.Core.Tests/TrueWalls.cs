using System.Numerics;
using Porekin.Core.Media;

namespace Porekin.Core.Tests;

/// <summary>Spheres, which a flight meets where a quadratic says. It goes from one bin of them to the next.</summary>
internal sealed class SphereWalls(SpherePack pack) : ITrueWalls
{
    private const int Bins = 8;

    private readonly SpherePack.Sphere[][] near =
    [
        .. Enumerable
            .Range(0, Bins * Bins * Bins)
            .Select(b =>
                Array.FindAll(pack.Spheres, s =>
                    double.Hypot(Gap(s.X, b % Bins), double.Hypot(Gap(s.Y, b / Bins % Bins), Gap(s.Z, b / Bins / Bins)))
                    < s.Radius
                )
            ),
    ];

    public bool IsOpen(double[] at) =>
        new SpherePack(near[(BinOf(at[2]) * Bins + BinOf(at[1])) * Bins + BinOf(at[0])]).Clearance(at[0], at[1], at[2]) > 0;

    public (double Distance, (double X, double Y, double Z)? Normal) Ahead(double[] at, double[] heading, double most)
    {
        var (index, hit) = (0, default(SpherePack.Sphere?));
        for (int axis = 2; axis >= 0; axis--)
        {
            int bin = BinOf(at[axis] + Math.CopySign(1e-12, heading[axis]));
            double edge = (bin + (heading[axis] > 0 ? 1.0 : 0)) / Bins;
            index = index * Bins + bin;
            most = edge is > 0 and < 1 ? Math.Min(most, (edge - at[axis]) / heading[axis]) : most;
        }

        foreach (var sphere in near[index])
        {
            double dx = sphere.X - at[0],
                dy = sphere.Y - at[1],
                dz = sphere.Z - at[2],
                along = dx * heading[0] + dy * heading[1] + dz * heading[2],
                square = along * along + sphere.Radius * sphere.Radius - dx * dx - dy * dy - dz * dz;
            if (along > 0 && square > 0 && along - Math.Sqrt(square) < most)
                (most, hit) = (along - Math.Sqrt(square), sphere);
        }

        if (hit is not { } wall)
            return (most, null);
        double Normal(int axis, double centre) => (at[axis] + most * heading[axis] - centre) / wall.Radius;
        return (most, (Normal(0, wall.X), Normal(1, wall.Y), Normal(2, wall.Z)));
    }

    private static int BinOf(double at) => Math.Clamp((int)(at * Bins), 0, Bins - 1);

    private static double Gap(double centre, int bin) => centre - Math.Clamp(centre, (double)bin / Bins, (bin + 1.0) / Bins);
}

/// <summary>The zeros of a cubic medium's level. A flight goes on by as much as the level allows, and no wall thicker than its least step is missed.</summary>
internal sealed class LevelWalls(Medium medium) : ITrueWalls
{
    /// <summary>In voxels.</summary>
    private const float LeastStep = 0.08f,
        Nudge = 0.01f;

    private readonly int side = medium.Shape.X;

    public bool IsOpen(double[] at) => medium.Level(side * Vector(at)) > 0;

    public (double Distance, (double X, double Y, double Z)? Normal) Ahead(double[] at, double[] heading, double most)
    {
        var (start, along, end) = (side * Vector(at), Vector(heading), (float)most * side);
        float flown = 0,
            level = Math.Max(medium.Level(start), 1e-6f);
        while (flown < end)
        {
            float next = Math.Min(end, flown + Math.Max(level, LeastStep)),
                beyond = medium.Level(start + next * along);
            if (beyond <= 0)
            {
                flown += (next - flown) * level / (level - beyond);
                var wall = start + flown * along;
                float Rise(Vector3 axis) => medium.Level(wall + Nudge * axis) - medium.Level(wall - Nudge * axis);
                var normal = Vector3.Normalize(new Vector3(Rise(Vector3.UnitX), Rise(Vector3.UnitY), Rise(Vector3.UnitZ)));

                // The flight ends a little short, so that the next starts in the gas.
                return (Math.Max(0, flown - Nudge) / side, (normal.X, normal.Y, normal.Z));
            }

            (flown, level) = (next, beyond);
        }

        return (most, null);
    }

    private static Vector3 Vector(double[] parts) => new((float)parts[0], (float)parts[1], (float)parts[2]);
}

/// <summary>A smooth medium's level from a table with three places to a voxel, which is many times faster than its waves.</summary>
internal sealed class Tabulated : Medium
{
    private const int Fineness = 3;

    private readonly float[] levels;
    private readonly int count;

    public Tabulated(Medium medium)
        : base(medium.Shape)
    {
        count = Fineness * Shape.X + 4;
        levels = new float[count * count * count];
        for (int i = 0; i < levels.Length; i++)
            levels[i] = medium.Level((new Vector3(i % count, i / count % count, i / count / count) - Vector3.One) / Fineness);
    }

    public override float Level(Vector3 at)
    {
        var place = Fineness * at + Vector3.One;
        var (x, y, z) = ((int)place.X, (int)place.Y, (int)place.Z);
        float Row(int i) => float.Lerp(levels[i], levels[i + 1], place.X - x);
        float Page(int i) => float.Lerp(Row(i), Row(i + count), place.Y - y);
        int first = (z * count + y) * count + x;
        return float.Lerp(Page(first), Page(first + count * count), place.Z - z);
    }
}
