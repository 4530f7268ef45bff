namespace Porekin.Core.Tests;

/// <summary>
/// Molecules that fly between true spheres, and leave each wall by the cosine law. A collision draws a new velocity from the Maxwellian.
/// It shares nothing with the
/// solver: no voxels, no velocity grid and no equation. The cube's faces are mirrors, which the displacement is unfolded across.
/// </summary>
internal sealed class RandomWalk
{
    private const int Bins = 8;

    /// <summary>Long enough, at unit speed, for a molecule to forget which pore it was in.</summary>
    private const double Lag = 25;

    private readonly Random random;
    private readonly SpherePack.Sphere[][] near;
    private readonly double[] at = new double[3],
        heading = new double[3],
        handedness = [1, 1, 1],
        travelled = new double[3];
    private readonly int[] bin = new int[3];
    private readonly double meanFreePath;
    private double speed = 1,
        toCollision;

    private RandomWalk(SpherePack pack, double meanFreePath, int seed)
    {
        this.meanFreePath = meanFreePath;
        random = new Random(seed);
        static double Gap(double centre, int bin) => centre - Math.Clamp(centre, (double)bin / Bins, (bin + 1.0) / Bins);
        near =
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
    }

    /// <summary>D / (v̄ L) over the whole section, along each axis. Its relative error is about 0.8 / √molecules.</summary>
    public static double[] Diffusivities(SpherePack pack, int molecules, int seed, double meanFreePath = double.PositiveInfinity)
    {
        const int Windows = 20,
            Probes = 400_000;
        var walk = new RandomWalk(pack, meanFreePath, seed);
        double porosity = Enumerable.Range(0, Probes).Count(_ => walk.TryPlace()) / (double)Probes;
        var sums = new double[3];
        for (int molecule = 0; molecule < molecules; molecule++)
        {
            while (!walk.TryPlace()) { }
            walk.Collide();

            // The mean squared displacement is 2 D t plus a constant, which the difference of two lags removes.
            double[] before = walk.Fly(Lag);
            for (int window = 0; window < Windows; window++)
            {
                double[] next = walk.Fly(Lag);
                for (int axis = 0; axis < 3; axis++)
                    sums[axis] += next[axis] * (next[axis] + 2 * before[axis]);
                before = next;
            }
        }

        return Array.ConvertAll(sums, sum => porosity * sum / molecules / Windows / (2 * Lag));
    }

    private bool TryPlace()
    {
        for (int axis = 0; axis < 3; axis++)
        {
            at[axis] = random.NextDouble();
            bin[axis] = (int)(at[axis] * Bins);
        }

        Aim(0, 0, 0);
        return new SpherePack(Nearby).Clearance(at[0], at[1], at[2]) > 0;
    }

    private SpherePack.Sphere[] Nearby => near[(bin[2] * Bins + bin[1]) * Bins + bin[0]];

    /// <summary>Speeds are over the mean one. With no collisions they drop out, and are all 1.</summary>
    private void DrawSpeed(int degrees)
    {
        double Normal() => Math.Sqrt(-2 * Math.Log(1 - random.NextDouble())) * Math.Cos(2 * Math.PI * random.NextDouble());
        double squares = 0;
        for (int i = 0; i < degrees && double.IsFinite(meanFreePath); i++)
            squares += Math.Pow(Normal(), 2);
        speed = double.IsFinite(meanFreePath) ? Math.Sqrt(squares * Math.PI / 8) : 1;
    }

    /// <summary>ν = √π / (2λ) in units of √(2RT) is π / (4λ) in those of the mean speed.</summary>
    private void Collide()
    {
        toCollision = double.PositiveInfinity;
        if (!double.IsFinite(meanFreePath))
            return;
        Aim(0, 0, 0);
        DrawSpeed(3);
        toCollision = -Math.Log(1 - random.NextDouble()) * 4 * meanFreePath / Math.PI;
    }

    /// <summary>A random unit vector added to a wall's unit normal follows the cosine law.</summary>
    private void Aim(double nx, double ny, double nz)
    {
        double z = 2 * random.NextDouble() - 1,
            across = Math.Sqrt(1 - z * z);
        var (sin, cos) = Math.SinCos(2 * Math.PI * random.NextDouble());
        double x = nx + across * cos,
            y = ny + across * sin,
            length = Math.Sqrt(x * x + y * y + (nz + z) * (nz + z));
        (heading[0], heading[1], heading[2]) = (x / length, y / length, (nz + z) / length);
    }

    /// <summary>The displacement in a time.</summary>
    private double[] Fly(double time)
    {
        Array.Clear(travelled);
        while (time > 1e-12)
        {
            var (step, crossed, hit) = (speed * Math.Min(time, toCollision), -1, default(SpherePack.Sphere?));
            for (int axis = 0; axis < 3; axis++)
            {
                double toEdge = ((bin[axis] + (heading[axis] > 0 ? 1.0 : 0)) / Bins - at[axis]) / heading[axis];
                if (toEdge < step)
                    (step, crossed) = (toEdge, axis);
            }

            foreach (var sphere in Nearby)
            {
                double dx = sphere.X - at[0],
                    dy = sphere.Y - at[1],
                    dz = sphere.Z - at[2],
                    along = dx * heading[0] + dy * heading[1] + dz * heading[2],
                    square = along * along + sphere.Radius * sphere.Radius - dx * dx - dy * dy - dz * dz;
                if (along > 0 && square > 0 && along - Math.Sqrt(square) < step)
                    (step, hit) = (along - Math.Sqrt(square), sphere);
            }

            for (int axis = 0; axis < 3; axis++)
            {
                at[axis] += step * heading[axis];
                travelled[axis] += handedness[axis] * step * heading[axis];
            }

            time -= step / speed;
            toCollision -= step / speed;
            if (hit is { } wall)
            {
                // Fast molecules leave a wall more often, which adds one power of the speed.
                Aim((at[0] - wall.X) / wall.Radius, (at[1] - wall.Y) / wall.Radius, (at[2] - wall.Z) / wall.Radius);
                DrawSpeed(4);
            }
            else if (crossed >= 0)
                Cross(crossed);
            else if (toCollision < 1e-12)
                Collide();
        }

        return [.. travelled];
    }

    private void Cross(int axis)
    {
        int next = bin[axis] + Math.Sign(heading[axis]);
        if (next is >= 0 and < Bins)
        {
            bin[axis] = next;
            return;
        }

        heading[axis] = -heading[axis];
        handedness[axis] = -handedness[axis];
    }
}
