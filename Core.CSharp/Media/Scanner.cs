namespace Porekin.Core.Media;

/// <summary>Takes a medium's greys as a scanner would: through a Gaussian blur, averaged over each voxel, with white noise.</summary>
/// <param name="Blur">In voxels along x.</param>
/// <param name="Noise">As a share of the contrast.</param>
/// <param name="Seed">Of the noise.</param>
internal sealed record Scanner(double Blur, double Noise, int Seed)
{
    public const double PoreGrey = 62.5,
        SolidGrey = 187.5;

    /// <summary>How many places are looked at along a voxel's edge.</summary>
    private const int Fineness = 4;

    /// <summary>The greys as bytes, x fastest.</summary>
    public byte[] Scan(Medium medium)
    {
        var random = new Random(Seed);
        return Array.ConvertAll(OpenShares(medium), open =>
            (byte)Math.Clamp(Math.Round(double.Lerp(SolidGrey, PoreGrey, open + Noise * Gaussian(random))), 0, 255)
        );
    }

    /// <summary>What each voxel shows before the noise: 1 in a wide pore and 0 in thick solid.</summary>
    public float[] OpenShares(Medium medium)
    {
        if (!(Blur is >= 0 and <= 10 && Noise is >= 0 and <= 1))
            throw new InputException(
                "A scan cannot be made so. Give a blur from 0 to 10 voxels, and a noise from 0 to 1, such as 0.05."
            );
        var shape = medium.Shape;
        if (shape.Volume > Math.Min(Array.MaxLength, MachineMemory.Limit / 8))
            throw new InputException($"A {shape} scan does not fit in memory. Give a smaller size.");
        int rim = (int)Math.Ceiling(3.5 * Blur * Fineness),
            area = shape.X * shape.Y;
        float[] weights = Weights(rim),
            shares = new float[shape.Volume];
        if (shape.Z == 1)
            return Page(medium, 0.5f, rim, weights);

        // Pages are made side by side and added in order, so the sums do not depend on the threads.
        foreach (int[] places in Enumerable.Range(0, Fineness * shape.Z + 2 * rim).Chunk(4 * Environment.ProcessorCount))
        {
            float[][] pages = [.. places.AsParallel().AsOrdered().Select(k => Page(medium, Place(k, rim), rim, weights))];
            foreach (var (k, page) in places.Zip(pages))
            {
                for (int z = Math.Min(k / Fineness, shape.Z - 1); z >= 0 && k - Fineness * z < weights.Length; z--)
                    Blas1.Blend<float>(shares.AsSpan(z * area, area), 1, page, weights[k - Fineness * z]);
            }
        }

        return shares;
    }

    public static double Gaussian(Random random) =>
        Math.Sqrt(-2 * Math.Log(1 - random.NextDouble())) * double.CosPi(2 * random.NextDouble());

    private static float Place(int index, int rim) => (index - rim + 0.5f) / Fineness;

    [MethodImpl(Hot.Loop)]
    private static float[] Page(Medium medium, float z, int rim, float[] weights)
    {
        var shape = medium.Shape;
        float[] page = new float[shape.X * shape.Y],
            line = new float[Fineness * shape.X + 2 * rim],
            row = new float[shape.X];
        for (int j = 0; j < Fineness * shape.Y + 2 * rim; j++)
        {
            // No wall is nearer than the level says, so the places up to there are alike.
            for (int i = 0, alike; i < line.Length; i += alike)
            {
                float level = medium.Level(new Vector3(Place(i, rim), Place(j, rim), z));
                alike = Math.Min(1 + (int)(Math.Abs(level) * Fineness), line.Length - i);
                line.AsSpan(i, alike).Fill(level > 0 ? 1 : 0);
            }

            for (int x = 0; x < shape.X; x++)
                row[x] = (float)Blas1.Dot<float>(line.AsSpan(Fineness * x, weights.Length), weights);
            for (int y = Math.Min(j / Fineness, shape.Y - 1); y >= 0 && j - Fineness * y < weights.Length; y--)
                Blas1.Blend<float>(page.AsSpan(y * shape.X, shape.X), 1, row, weights[j - Fineness * y]);
        }

        return page;
    }

    /// <summary>Of the places along one axis that a voxel sees.</summary>
    private float[] Weights(int rim)
    {
        var weights = new double[Fineness + 2 * rim];
        for (int i = 0; i < Fineness; i++)
        {
            for (int offset = -rim; offset <= rim; offset++)
                weights[i + rim + offset] += offset == 0 ? 1 : Math.Exp(-0.5 * Math.Pow(offset / (Blur * Fineness), 2));
        }

        double sum = weights.Sum();
        return Array.ConvertAll(weights, weight => (float)(weight / sum));
    }
}
