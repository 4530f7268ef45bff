using System.Globalization;

namespace Porekin.Core;

/// <summary>Which discrete velocities to use.</summary>
public sealed record Velocities
{
    private const int LargestTensor = 32,
        MostSpeeds = 16,
        MostAngles = 256;

    private Velocities(int points, int angles) => (Points, Angles) = (points, angles);

    /// <summary>The cheapest grid expected to keep the velocity error under 1 % for the mean free path and the pores.</summary>
    public static Velocities Auto { get; } = new(0, 0);

    /// <summary>Points an axis of a tensor grid, or speeds of a polar one.</summary>
    internal int Points { get; }

    /// <summary>Zero for a tensor grid.</summary>
    internal int Angles { get; }

    /// <summary>Such a grid stands for a gas whose molecules hardly meet, where the speeds change nothing.</summary>
    internal bool HasOneSpeed => Points == 1;

    /// <summary>The paper's half-range Gauss-Hermite grid, with an even number of points an axis, up to 32.</summary>
    public static Velocities Tensor(int points) =>
        points is >= 2 and <= LargestTensor && points % 2 == 0
            ? new Velocities(points, 0)
            : throw new InputException(
                Invariant(
                    $"A grid cannot have {points} velocities an axis. Use an even number from 2 to {LargestTensor}, or auto."
                )
            );

    /// <summary>Gauss speeds times Gauss angles in each quadrant; in 3D, that many polar angles times as many azimuths.
    /// One speed, which is for long mean free paths only, has fewer azimuths near the pole.</summary>
    public static Velocities Polar(int speeds, int angles) =>
        speeds is >= 1 and <= MostSpeeds && angles is >= 2 and <= MostAngles
            ? new Velocities(speeds, angles)
            : throw new InputException(
                Invariant(
                    $"A polar grid cannot have {speeds} speeds and {angles} angles. Use 1 to {MostSpeeds} speeds and 2 to {MostAngles} angles."
                )
            );

    /// <summary>Reads <c>auto</c>, a tensor grid such as <c>8</c>, or a polar grid such as <c>4x16</c>.</summary>
    public static Velocities Parse(string text)
    {
        string[] parts = text.ToLowerInvariant().Split(['x', '×'], StringSplitOptions.TrimEntries);
        int Number(string part) =>
            int.TryParse(part, NumberStyles.Integer, CultureInfo.InvariantCulture, out int value)
                ? value
                : throw new InputException(
                    $"'{text}' is not a velocity grid. Use auto, an even number such as 8, or speeds x angles such as 4x16."
                );
        return parts switch
        {
            ["auto"] => Auto,
            [var speeds, var angles] => Polar(Number(speeds), Number(angles)),
            _ => Tensor(Number(text)),
        };
    }

    /// <summary>The form that <see cref="Parse"/> reads.</summary>
    public override string ToString() =>
        Points == 0 ? "auto"
        : Angles == 0 ? Invariant($"{Points}")
        : Invariant($"{Points}x{Angles}");

    internal int PerOctant(int dimensions) =>
        Angles == 0 ? (int)Math.Pow(Points / 2, dimensions)
        : HasOneSpeed && dimensions == 3 ? Angles * (Angles + 1) / 2
        : Points * (int)Math.Pow(Angles, dimensions - 1);

    /// <summary>
    /// A grid whose k differs from this one's by about this one's error, at little cost. A polar grid's error falls as the square of its
    /// angles, so that has fewer. A tensor grid has no such order, and is set against a better one.
    /// </summary>
    internal Velocities Other(int dimensions) =>
        Angles == 0
            ? Polar(3, dimensions == 2 ? 3 * Points : Math.Max(5, 3 * Points / 4 + 1))
            : Polar(Points == 2 ? 3 : Points, Angles < 5 ? 2 * Angles : (2 * Angles + 1) / 3);

    /// <summary>A clearly finer grid, to measure this one's error against.</summary>
    internal Velocities Finer(int dimensions) =>
        Angles == 0
            ? Polar(Math.Clamp(Points / 2, 4, 6), dimensions == 2 ? 4 * Points : Points + 4)
            : Polar(Math.Min(MostSpeeds, Points + 1), Math.Min(MostAngles, dimensions == 2 ? 2 * Angles : 3 * Angles / 2));
}
