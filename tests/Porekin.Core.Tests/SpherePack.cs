namespace Porekin.Core.Tests;

/// <summary>Overlapping spheres in and around the unit cube, known exactly.</summary>
internal sealed record SpherePack(SpherePack.Sphere[] Spheres)
{
    /// <summary>About a third of the cube is left open, in pores that are some four voxels wide at 48³.</summary>
    public static SpherePack Draw(int seed)
    {
        var random = new Random(seed);
        double Place() => 1.4 * random.NextDouble() - 0.2;
        return new([
            .. Enumerable.Range(0, 160).Select(_ => new Sphere(Place(), Place(), Place(), (4 + 2 * random.NextDouble()) / 30)),
        ]);
    }

    /// <summary>The distance from the nearest sphere, negative inside one.</summary>
    public double Clearance(double x, double y, double z)
    {
        double least = double.PositiveInfinity;
        foreach (var (cx, cy, cz, radius) in Spheres)
            least = Math.Min(least, Math.Sqrt((x - cx) * (x - cx) + (y - cy) * (y - cy) + (z - cz) * (z - cz)) - radius);
        return least;
    }

    public PoreImage Scan(int side) =>
        PoreImage
            .FromRule(new Int3(side, side, side), (x, y, z) =>
                Clearance((x + 0.5) / side, (y + 0.5) / side, (z + 0.5) / side) > 0
            )
            .Load();

    internal readonly record struct Sphere(double X, double Y, double Z, double Radius);
}
