namespace Porekin.Core.Continuum;

/// <summary>Where the walls are around the centre of a voxel's face.</summary>
internal struct FaceGeometry
{
    private const float NearestWall = 0.01f;

    /// <summary>By direction, and zero for none.</summary>
    private Distances walls;

    /// <summary>The open share of the face.</summary>
    public float Aperture { get; private init; }

    public bool HasGasAtCentre { get; private init; }

    /// <summary>A face square to an axis, from the levels at the nodes around its <paramref name="centre"/>.</summary>
    [MethodImpl(Hot.Loop)]
    public static FaceGeometry OnSurface(
        ReadOnlySpan<float> levels,
        int centre,
        Int3 strides,
        int axis,
        int degree,
        float aperture
    )
    {
        float own = levels[centre];
        var geometry = new FaceGeometry { Aperture = aperture, HasGasAtCentre = own > 0 };
        for (int face = 0; face < degree && own > 0; face++)
        {
            int step = Faces.Sign(face) * strides[Faces.Axis(face)];
            float next = levels[centre + 2 * step],
                edge = Faces.Axis(face) == axis ? (own + next) / 2 : levels[centre + step];
            geometry.walls[face] =
                edge <= 0 ? Math.Max(own / (own - edge) / 2, NearestWall)
                : next <= 0 ? (1 + edge / (edge - next)) / 2
                : 0;
        }

        return geometry;
    }

    /// <summary>A whole face, with a wall at its edge in each direction that <paramref name="closed"/> has a bit for.</summary>
    public static FaceGeometry BetweenVoxels(int closed)
    {
        var geometry = new FaceGeometry { Aperture = 1, HasGasAtCentre = true };
        for (int face = 0; face < Faces.Count; face++)
            geometry.walls[face] = (closed >> face & 1) / 2f;
        return geometry;
    }

    /// <summary>The share of the way to the next such face at which a wall lies, if one does.</summary>
    [MethodImpl(Hot.Inline)]
    public readonly float? WallTowards(int face) => walls[face] > 0 ? walls[face] : null;

    [InlineArray(Faces.Count)]
    private struct Distances
    {
        private float first;
    }
}
