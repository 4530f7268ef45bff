namespace Porekin.Core.Morphology;

/// <summary>The radius that the walls leave a ball, which is less than its reach to the centres of the solid voxels behind them.</summary>
internal static class BallRadius
{
    /// <summary>The solid voxels within so many edges of a ball, and this share of its reach, show the shape of its pore.</summary>
    private const float NearEdges = 0.15f,
        NearShare = 0.12f;

    /// <summary>The least cosine between a contact and the mean line through them all, in a round pore and between two walls.</summary>
    private const float InRoundPore = 0.45f,
        BetweenTwoWalls = 0.62f;

    /// <summary>The least cosine between an axis and the way to a box's wall, whose nearest voxels also lie straight across from the neighbours.</summary>
    private const float Square = 0.96f;

    /// <summary>Behind a tilted wall the centres lie at many depths, and a ball meets the shallower ones.</summary>
    private const float Tilted = 0.8f;

    /// <summary>The centre and the <paramref name="solids"/> near it are given from the centre of a voxel.</summary>
    [MethodImpl(Hot.Loop)]
    public static float Of(Vector3 centre, float reach, ReadOnlySpan<Vector3> solids, Extent extent)
    {
        Span<Vector3> normals = stackalloc Vector3[solids.Length];
        var (edges, line) = (extent.Edges, Vector3.Zero);
        var (near, contacts, depths, isInBox) = (0, 0, 0f, true);
        foreach (var solid in solids)
        {
            var way = centre - solid;
            float length = way.Length();
            if (length > reach + NearShare * reach + NearEdges * extent.Coarsest)
                continue;

            // A flat wall does not let the ball sink in between the centres behind it.
            var slant = Vector3.Abs(way) * edges;
            var up =
                slant.X >= Math.Max(slant.Y, slant.Z) ? Vector3.UnitX
                : slant.Y >= slant.Z ? Vector3.UnitY
                : Vector3.UnitZ;
            var sunk = Vector3.ClampNative(way, -edges / 2, edges / 2) * (Vector3.One - up);
            float straight = MathF.Sqrt(Math.Max(1e-12f, length * length - sunk.LengthSquared()));
            var normal = normals[near++] = Vector3.Normalize(way - sunk);
            line += Vector3.Dot(line, normal) < 0 ? -normal : normal;
            isInBox &= Vector3.LessThanOrEqualAll(Vector3.Abs(solid) * (Vector3.One - up), edges);
            if (length > reach + NearEdges * extent.Finest)
                continue;
            float cosine = Math.Abs(Vector3.Dot(normal, up));
            isInBox &= cosine > Square;
            (contacts, depths) = (contacts + 1, depths + length - straight + Vector3.Dot(edges, up) / 2 * cosine);
        }

        line = Vector3.Normalize(line);
        float alignment = 1;
        foreach (var normal in normals[..near])
            alignment = Math.Min(alignment, Math.Abs(Vector3.Dot(line, normal)));
        float betweenTwo = (alignment - InRoundPore) / (BetweenTwoWalls - InRoundPore),
            flatness = isInBox ? 1 : Math.Clamp(betweenTwo, 0, 1),
            flat = reach - (isInBox ? 1 : Tilted) * depths / contacts;
        return flatness == 1 ? flat : float.Lerp(Round(centre, reach, extent), flat, flatness);
    }

    /// <summary>A round wall lies halfway between the outermost centre within the reach and the reach itself, in the plane of voxels where they are furthest apart.</summary>
    [MethodImpl(Hot.Loop)]
    private static float Round(Vector3 centre, float reach, Extent extent)
    {
        var (edges, radius) = (extent.Edges, reach);
        for (int across = 0; across < 3; across++)
        {
            int u = (across + 1) % 3,
                v = (across + 2) % 3;
            if (extent.Shape[u] == 1 || extent.Shape[v] == 1)
                continue;
            float outer = reach * reach - centre[across] * centre[across],
                limit = 0.9999f * outer,
                inner = 0;
            var (row, rowEdge, column, columnEdge) = (centre[u], edges[u], centre[v], edges[v]);
            for (float du = MathF.Ceiling((row - reach) / rowEdge) * rowEdge - row; du < reach; du += rowEdge)
            {
                float half = MathF.Sqrt(Math.Max(0, limit - du * du)),
                    dv = Math.Max(
                        MathF.Floor((column + half) / columnEdge) * columnEdge - column,
                        column - MathF.Ceiling((column - half) / columnEdge) * columnEdge
                    );
                inner = dv >= 0 && du * du < limit ? Math.Max(inner, du * du + dv * dv) : inner;
            }

            radius = Math.Min(radius, (MathF.Sqrt(Math.Max(0, outer)) + MathF.Sqrt(inner)) / 2);
        }

        return radius;
    }
}
