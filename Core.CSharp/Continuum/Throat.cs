namespace Porekin.Core.Continuum;

/// <summary>
/// An opening that only one velocity spans. Links to its walls would make its flow depend on how near the face's centre comes to
/// them, so it takes Poiseuille's law for its own shape, and the velocity is the mean one.
/// </summary>
/// <param name="Share">Its section over the face's.</param>
/// <param name="Drag">The force of its walls on unit velocity.</param>
/// <param name="Axes">A bit for each axis along which it has a wall on both sides.</param>
internal readonly record struct Throat(float Share, float Drag, int Axes)
{
    /// <summary>Between an ellipse's 4π and the 14.2 of a square.</summary>
    private const float HoleDrag = 13.5f;

    /// <summary>A hole's area over the product of its chords, between a diamond's and an ellipse's.</summary>
    private const float Fullness = 0.6f;

    /// <summary>A narrower gap or a smaller hole carries nothing that counts, and would leave the pressure behind it all but undetermined.</summary>
    private const float LeastGap = 0.1f,
        LeastArea = 0.05f;

    public static Throat None => new(1, 0, 0);

    [MethodImpl(Hot.Inline)]
    public bool Spans(int axis) => (Axes >> axis & 1) != 0;

    /// <summary>That in a face square to an axis. Most faces have none.</summary>
    [MethodImpl(Hot.Inline)]
    public static Throat In(FaceGeometry face, int axis, int dimensions, Spacing spacing)
    {
        int u = (axis + 1) % dimensions,
            v = (axis + 2) % 3;
        float? width = Gap(face, u),
            height = dimensions == 3 ? Gap(face, v) : null;
        if (!face.HasGasAtCentre)
            return dimensions == 3 ? Hole(face.Aperture, 1, u, v, spacing) : Slit(face.Aperture, u, spacing);
        return (width, height) switch
        {
            ({ } a, { } b) => Hole(Math.Max(face.Aperture, Fullness * a * b), a / b, u, v, spacing),
            ({ } a, null) => Slit(a, u, spacing),
            (null, { } b) => Slit(b, v, spacing),
            _ => None,
        };
    }

    [MethodImpl(Hot.Inline)]
    private static float? Gap(FaceGeometry face, int axis) =>
        face.WallTowards(Faces.Of(axis, false)) + face.WallTowards(Faces.Of(axis, true));

    private static Throat Slit(float gap, int axis, Spacing spacing)
    {
        gap = Math.Max(gap, LeastGap);
        return new(gap, 12 * spacing.Coupling(Faces.Of(axis, false)) / gap, 1 << axis);
    }

    /// <summary>One that is <paramref name="aspect"/> times as many voxels wide along u as along v.</summary>
    private static Throat Hole(float area, float aspect, int u, int v, Spacing spacing)
    {
        aspect = Math.Clamp(aspect, LeastGap, 1 / LeastGap);
        float drag = spacing.Coupling(Faces.Of(u, false)) / aspect + spacing.Coupling(Faces.Of(v, false)) * aspect;
        return new(Math.Max(area, LeastArea), HoleDrag * drag, 1 << u | 1 << v);
    }
}
