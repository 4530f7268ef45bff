using Porekin.Core.Media;

namespace Porekin.Core;

/// <summary>Model porous media. A voxel is solid when its centre is inside the solid, and flow is meant to go along x.</summary>
public static class Generators
{
    /// <summary>Of what a scan may still show.</summary>
    private const double LeastRadius = 0.25;

    /// <summary>The Sierpinski carpet. <paramref name="size"/> must be a multiple of 3 to the power <paramref name="level"/>.</summary>
    public static PoreImage Carpet(int size, int level = 3)
    {
        Require(level is >= 1 and <= 12, "A carpet's level must be from 1 to 12.");
        int cells = (int)Math.Pow(3, level);
        Require(
            size > 0 && size % cells == 0,
            Invariant($"A level-{level} carpet cannot be {size} voxels wide. Use a multiple of {cells}.")
        );
        return PoreImage.FromRule(new Int3(size, size, 1), (x, y, _) =>
        {
            for (int i = x / (size / cells), j = y / (size / cells); i > 0; i /= 3, j /= 3)
            {
                if (i % 3 == 1 && j % 3 == 1)
                    return false;
            }

            return true;
        });
    }

    /// <summary>A plane channel, <paramref name="gap"/> voxels across, between two walls that are one voxel thick.</summary>
    public static PoreImage Channel(int gap, int length)
    {
        Require(gap > 0, "A channel must be at least 1 voxel across.");
        return PoreImage.FromRule(new Int3(length, gap + 2, 1), (_, y, _) => y >= 1 && y <= gap);
    }

    /// <summary>A square duct, <paramref name="side"/> voxels across, inside walls that are one voxel thick.</summary>
    public static PoreImage Duct(int side, int length)
    {
        Require(side > 0, "A duct must be at least 1 voxel across.");
        return PoreImage.FromRule(new Int3(length, side + 2, side + 2), (_, y, z) => y >= 1 && y <= side && z >= 1 && z <= side);
    }

    /// <summary>One cell of a square array of cylinders.</summary>
    public static PoreImage CylinderArray(int size, double porosity)
    {
        RequirePorosity(porosity, 1 - Math.PI / 4);
        return Ball(new Int3(size, size, 1), size * Math.Sqrt((1 - porosity) / Math.PI), size / 2.0, size / 2.0, 0.5);
    }

    /// <summary>One cell of a simple cubic array of spheres, or the quarter of it that mirror sides make equivalent.</summary>
    public static PoreImage SphereArray(int size, double porosity, bool quarter = false)
    {
        RequirePorosity(porosity, 1 - Math.PI / 6);
        Require(!quarter || size % 2 == 0, "A quarter cell needs an even size.");
        var (across, centre) = quarter ? (size / 2, 0) : (size, size / 2.0);
        return Ball(
            new Int3(size, across, across),
            size * Math.Cbrt(0.75 * (1 - porosity) / Math.PI),
            size / 2.0,
            centre,
            centre
        );
    }

    /// <summary>
    /// Grains placed at random until the porosity is reached: cylinders if the shape is 2D, else spheres. They may
    /// overlap, their radii lie within a quarter of <paramref name="radius"/>, and the image is periodic.
    /// </summary>
    public static PoreImage RandomPack(Int3 shape, double porosity, double radius, int seed)
    {
        RequireRandom(shape, porosity, radius, 1);
        List<(Vector3, float)> grains = [];
        var solid = new PoreMask(new Box(default, shape));
        var random = new Random(seed);
        for (long pores = shape.Volume; pores > porosity * shape.Volume;)
        {
            double x = shape.X * random.NextDouble(),
                y = shape.Y * random.NextDouble(),
                z = shape.Z * random.NextDouble(),
                own = radius * (0.75 + 0.5 * random.NextDouble());
            pores -= AddGrain(solid, x, y, shape.Z == 1 ? 0.5 : z, own);
            grains.Add((new Vector3((float)x, (float)y, (float)z), (float)own));
        }

        return new ModelImage(PoreImage.FromRule(shape, (x, y, z) => !solid.IsPore(x, y, z)), () =>
            new Grains(shape, grains, shape)
        );
    }

    /// <summary>Overlapping spherical pores with radii within a fifth of <paramref name="radius"/>. Their walls thin to a knife's edge.</summary>
    public static PoreImage Foam(Int3 shape, double porosity, double radius, int seed) =>
        new Foam(RequireRandom(shape, porosity, radius, LeastRadius), porosity, (float)radius, new Random(seed)).Voxels();

    /// <summary>Straight fibres of one radius, in every direction.</summary>
    public static PoreImage Fibres(Int3 shape, double porosity, double radius, int seed) =>
        new Fibres(RequireRandom(shape, porosity, radius, LeastRadius), porosity, (float)radius, new Random(seed)).Voxels();

    /// <summary>Wavy cracks that are two radii wide. The porosity sets their mean spacing, so it is met only on average.</summary>
    public static PoreImage Cracks(Int3 shape, double porosity, double radius, int seed) =>
        new Cracks(RequireRandom(shape, porosity, radius, LeastRadius), porosity, (float)radius, new Random(seed)).Voxels();

    /// <summary>A Gaussian random field that is cut at a level, with pores of about this radius.</summary>
    public static PoreImage Sponge(Int3 shape, double porosity, double radius, int seed) =>
        new Sponge(RequireRandom(shape, porosity, radius, LeastRadius), porosity, (float)radius, new Random(seed)).Voxels();

    /// <summary>Overlapping grains with a wavy skin, and radii within a fifth of <paramref name="radius"/>.</summary>
    public static PoreImage RoughGrains(Int3 shape, double porosity, double radius, int seed) =>
        new RoughGrains(RequireRandom(shape, porosity, radius, LeastRadius), porosity, (float)radius, new Random(seed)).Voxels();

    /// <summary>Returns how many voxels became solid.</summary>
    private static long AddGrain(PoreMask solid, double cx, double cy, double cz, double radius)
    {
        var shape = solid.Bounds.Size;
        static int Wrap(int at, int size) => (at % size + size) % size;
        int reach = (int)radius + 1,
            depth = shape.Z == 1 ? 0 : reach;
        long added = 0;
        for (int z = (int)cz - depth; z <= (int)cz + depth; z++)
        {
            for (int y = (int)cy - reach; y <= (int)cy + reach; y++)
            {
                for (int x = (int)cx - reach; x <= (int)cx + reach; x++)
                {
                    var (i, j, k) = (Wrap(x, shape.X), Wrap(y, shape.Y), Wrap(z, shape.Z));
                    if (!IsInside(x - cx, y - cy, z - cz, radius) || solid.IsPore(i, j, k))
                        continue;
                    solid.Fill(i, i + 1, j, k, true);
                    added++;
                }
            }
        }

        return added;
    }

    private static ModelImage Ball(Int3 shape, double radius, double cx, double cy, double cz) =>
        new ModelImage(PoreImage.FromRule(shape, (x, y, z) => !IsInside(x - cx, y - cy, z - cz, radius)), () =>
            new Grains(
                shape,
                [(new Vector3((float)cx, (float)cy, (float)cz), (float)radius)],
                new Int3(shape.X, shape.X, shape.X)
            )
        );

    /// <summary>The offsets are those of the voxel's low corner.</summary>
    private static bool IsInside(double x, double y, double z, double radius) =>
        (x + 0.5) * (x + 0.5) + (y + 0.5) * (y + 0.5) + (z + 0.5) * (z + 0.5) < radius * radius;

    private static Int3 RequireRandom(Int3 shape, double porosity, double radius, double leastRadius)
    {
        RequirePorosity(porosity, 0.01);
        Require(shape.X > 0 && shape.Y > 0 && shape.Z > 0, "Sizes must be 1 or more.");
        Require(
            radius >= leastRadius && radius <= Math.Max(shape.X, shape.Y),
            Invariant($"The radius must be from {leastRadius} voxel to the size of the image.")
        );
        return shape;
    }

    private static void RequirePorosity(double porosity, double lowest) =>
        Require(
            porosity >= lowest && porosity < 1,
            Invariant($"A porosity of {porosity} cannot be made. Give a value from {lowest:0.000} to below 1.")
        );

    private static void Require(bool condition, string message)
    {
        if (!condition)
            throw new InputException(message);
    }
}
