using Porekin.Core.Media;
using Porekin.Core.Scans;

namespace Porekin.Core.Tests;

/// <summary>One of the five random media, or a pack of spheres, in a cube, with what is true of it and the scans that it gives.</summary>
internal sealed record KnownMedium(string Kind, int Side, int Seed)
{
    public const double Threshold = (Scanner.PoreGrey + Scanner.SolidGrey) / 2;

    public static string[] Kinds { get; } = ["sponge", "rough", "cracks", "fibres", "foam"];

    /// <summary>In voxels that are so many times smaller.</summary>
    public Medium At(float finer = 1)
    {
        var (shape, random) = (Int3.From(_ => (int)Math.Round(finer * Side)), new Random(Seed));
        return Kind switch
        {
            "sponge" => new Sponge(shape, 0.33, 1.8f * finer, random),
            "rough" => new RoughGrains(shape, 0.3, 6 * finer, random),
            "cracks" => new Cracks(shape, 0.2, finer, random),
            "fibres" => new Fibres(shape, 0.82, 1.5f * finer, random),
            "pack" => new Magnified(ModelImage.TruthOf(Generators.RandomPack(Int3.From(_ => Side), 0.32, 8, Seed)), shape),
            _ => new Foam(shape, 0.65, 6 * finer, random),
        };
    }

    /// <summary>The Knudsen diffusivities over v̄ L, by a random walk on the true surface.</summary>
    public double[] Walked(int molecules) =>
        RandomWalk.Diffusivities(new LevelWalls(Kind is "foam" or "fibres" or "pack" ? At() : new Tabulated(At())), molecules, Seed);

    /// <summary>The open share that each voxel shows through a blur, before any noise.</summary>
    public Patch Shown(double blur) => new(At().Shape, new Scanner(blur, 0, 0).OpenShares(At()));

    /// <summary>The same with fringes, as if a share of a wider blur had been taken from it.</summary>
    public static Patch WithHalos(Patch shown, double strength) =>
        shown with
        {
            Values = [.. shown.Values.Zip(shown.Blurred(2.5).Values, (own, wide) => (float)(own + strength * (own - wide)))],
        };

    /// <summary>The same with a third of the solid at another grey, which is given as an open share.</summary>
    public static Patch WithThirdPhase(Patch shown, double grey)
    {
        float[] third = new Scanner(0.7, 0, 0).OpenShares(new Sponge(shown.Size, 0.33, 4, new Random(9)));
        return shown with { Values = [.. shown.Values.Zip(third, (open, share) => (float)(open + (1 - open) * share * grey))] };
    }

    /// <summary>Whole greys, with noise that is white or has a blur of its own.</summary>
    public static GreyImage Greys(Patch shown, double noise, int seed, double noiseBlur = 0)
    {
        var random = new Random(seed);
        var white = shown with { Values = [.. shown.Values.Select(_ => (float)Scanner.Gaussian(random))] };
        float[] drawn = (noiseBlur > 0 ? white.Blurred(noiseBlur) : white).Values;
        double scale = noise / Math.Sqrt(drawn.Average(value => value * value));
        float Grey(float open, float error) =>
            (float)Math.Round(double.Lerp(Scanner.SolidGrey, Scanner.PoreGrey, open + scale * error));
        return GreyImage.Of(shown.Size, [.. shown.Values.Zip(drawn, Grey)]);
    }

    private sealed class Magnified(Medium medium, Int3 shape) : Medium(shape)
    {
        private readonly float factor = (float)shape.X / medium.Shape.X;

        public override float Level(System.Numerics.Vector3 at) => factor * medium.Level(at / factor);
    }
}
