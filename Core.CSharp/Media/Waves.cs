using System.Runtime.Intrinsics;

namespace Porekin.Core.Media;

/// <summary>A smooth random field of unit variance: a sum of plane waves.</summary>
internal sealed class Waves
{
    private const int Groups = 6;

    private readonly (Vector256<float> X, Vector256<float> Y, Vector256<float> Z, Vector256<float> Phase)[] groups;
    private readonly float amplitude = MathF.Sqrt(2f / (Groups * Vector256<float>.Count));

    /// <summary><paramref name="wavevector"/> draws one wave's.</summary>
    public Waves(Random random, Func<Vector3> wavevector)
    {
        Vector3[] drawn = [.. Enumerable.Range(0, Groups * Vector256<float>.Count).Select(_ => wavevector())];
        static Vector256<float> Each(Vector3[] waves, Func<Vector3, float> part) => Vector256.Create([.. waves.Select(part)]);
        groups =
        [
            .. drawn
                .Chunk(Vector256<float>.Count)
                .Select(k =>
                    (Each(k, v => v.X), Each(k, v => v.Y), Each(k, v => v.Z), Each(k, _ => float.Tau * random.NextSingle()))
                ),
        ];
        Steepest = 3 * MathF.Sqrt(drawn.Average(k => k.LengthSquared()));
    }

    /// <summary>A slope that the field exceeds in less than a hundred-thousandth of its volume.</summary>
    public float Steepest { get; }

    [MethodImpl(Hot.Loop)]
    public float At(Vector3 at)
    {
        var sum = Vector256<float>.Zero;
        foreach (var (x, y, z, phase) in groups)
            sum += Vector256.Cos(x * at.X + y * at.Y + z * at.Z + phase);
        return amplitude * Vector256.Sum(sum);
    }

    [MethodImpl(Hot.Loop)]
    public Vector3 Gradient(Vector3 at)
    {
        Vector3 sum = default;
        foreach (var (x, y, z, phase) in groups)
        {
            var sine = Vector256.Sin(x * at.X + y * at.Y + z * at.Z + phase);
            sum -= new Vector3(Vector256.Dot(sine, x), Vector256.Dot(sine, y), Vector256.Dot(sine, z));
        }

        return amplitude * sum;
    }
}
