namespace Porekin.Core.Tests;

/// <summary>Walls that are known exactly, in and around the unit cube.</summary>
internal interface ITrueWalls
{
    bool IsOpen(double[] at);

    /// <summary>How far a molecule may fly, up to <paramref name="most"/>, and the wall's normal if it then meets one.</summary>
    (double Distance, (double X, double Y, double Z)? Normal) Ahead(double[] at, double[] heading, double most);
}

/// <summary>
/// Molecules that fly between true walls, and leave each by the cosine law. A collision draws a new velocity from the Maxwellian.
/// It shares nothing with the solver: no voxels, no velocity grid and no equation. The cube's faces are mirrors, which the
/// displacement is unfolded across.
/// </summary>
internal sealed class RandomWalk(ITrueWalls walls, double meanFreePath, int seed)
{
    /// <summary>Long enough, at unit speed, for a molecule to forget which pore it was in.</summary>
    private const double Lag = 25;

    private readonly Random random = new(seed);
    private readonly double[] at = new double[3],
        heading = new double[3],
        handedness = [1, 1, 1],
        travelled = new double[3];
    private double speed = 1,
        toCollision;

    /// <summary>D / (v̄ L) over the whole section, along each axis. Its relative error is about 0.8 / √molecules.</summary>
    public static double[] Diffusivities(ITrueWalls walls, int molecules, int seed, double meanFreePath = double.PositiveInfinity)
    {
        const int Windows = 20,
            Probes = 400_000;
        var walk = new RandomWalk(walls, meanFreePath, seed);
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
            at[axis] = random.NextDouble();
        Aim(0, 0, 0);
        return walls.IsOpen(at);
    }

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
            var (most, mirror) = (speed * Math.Min(time, toCollision), -1);
            for (int axis = 0; axis < 3; axis++)
            {
                double toFace = ((heading[axis] > 0 ? 1 : 0) - at[axis]) / heading[axis];
                if (toFace < most)
                    (most, mirror) = (toFace, axis);
            }

            var (step, normal) = walls.Ahead(at, heading, most);
            for (int axis = 0; axis < 3; axis++)
            {
                at[axis] += step * heading[axis];
                travelled[axis] += handedness[axis] * step * heading[axis];
            }

            time -= step / speed;
            toCollision -= step / speed;
            if (normal is var (x, y, z))
            {
                // Fast molecules leave a wall more often, which adds one power of the speed.
                Aim(x, y, z);
                DrawSpeed(4);
            }
            else if (mirror >= 0 && step == most)
                (heading[mirror], handedness[mirror]) = (-heading[mirror], -handedness[mirror]);
            else if (toCollision < 1e-12)
                Collide();
        }

        return [.. travelled];
    }
}
