namespace Porekin.Core.Output;

/// <summary>
/// Draws a 3D flow as a PNG, by casting rays through it. Slow pores are a grey haze and fast ones are opaque, so the paths that
/// carry the flow show. The flow goes from left to right.
/// </summary>
/// <param name="speeds">0 to 254 from rest to the highest speed, and 255 for solid, along the flow fastest.</param>
/// <param name="shape">The blocks along each axis.</param>
/// <param name="edges">A block's edges.</param>
internal sealed class VolumePicture(byte[] speeds, Int3 shape, Vector3 edges)
{
    private const int Width = 560,
        Height = 460;

    /// <summary>From slow to fast, in order of lightness.</summary>
    private static readonly Vector3[] Colours =
    [
        new(0.72f, 0.74f, 0.8f),
        new(0.2f, 0.4f, 0.6f),
        new(0.13f, 0.62f, 0.53f),
        new(0.5f, 0.82f, 0.3f),
        new(1, 0.9f, 0.15f),
    ];

    private static readonly Vector3 Ahead = Vector3.Normalize(new Vector3(-0.42f, 0.38f, 1)),
        Right = Vector3.Normalize(Vector3.Cross(Vector3.UnitY, Ahead)),
        Down = Vector3.Cross(Ahead, Right);

    private readonly Vector3 size = new(shape.X, shape.Y, shape.Z);

    /// <summary>The speed that nineteen pores in twenty stay under, so that one jet does not set the scale.</summary>
    private readonly float fast = Math.Max(
        1f,
        speeds.Where(speed => speed < 255).Order().ToArray() is [_, ..] all ? all[all.Length * 19 / 20] : 1
    );

    public byte[] ToPng() => Png.Of(Width, Height, Cast);

    /// <summary>Positions are in blocks. Light fades with depth, which is all the shading there is.</summary>
    [MethodImpl(Hot.Loop)]
    private Vector3 Cast(int x, int y)
    {
        var extent = size * edges;
        float pixel =
            1.04f * Math.Max(Vector3.Dot(Vector3.Abs(Right), extent) / Width, Vector3.Dot(Vector3.Abs(Down), extent) / Height);
        var origin = size / 2 + pixel * ((x - Width / 2f) * Right + (y - Height / 2f) * Down) / edges;
        var step = 0.6f * Vector3.Normalize(Ahead / edges);
        Vector3 low = -origin / step,
            high = (size - origin) / step,
            enter = Vector3.Min(low, high),
            leave = Vector3.Max(low, high),
            seen = default;
        float first = Math.Max(enter.X, Math.Max(enter.Y, enter.Z)),
            last = Math.Min(leave.X, Math.Min(leave.Y, leave.Z)),
            clear = 1,
            haze = 5 / size.Length();
        if (first >= last)
            return Vector3.One;
        if (IsOnEdge(origin + first * step, pixel))
            return new Vector3(0.25f);
        for (float along = first + 0.5f; along < last && clear > 0.03f; along++)
        {
            var (speed, open) = Sample(origin + along * step);
            float level = Math.Min(1, speed / fast) * (Colours.Length - 1.001f),
                opacity = open * Math.Min(1, haze + 0.012f * level * level * level),
                light = 1 - 0.55f * (along - first) / size.Length();
            seen += clear * opacity * light * Vector3.Lerp(Colours[(int)level], Colours[(int)level + 1], level % 1);
            clear *= 1 - opacity;
        }

        return seen + new Vector3(clear * (IsOnEdge(origin + last * step, pixel) ? 0.6f : 1));
    }

    [MethodImpl(Hot.Inline)]
    private bool IsOnEdge(Vector3 at, float pixel)
    {
        var gaps = Vector3.Min(at, size - at) * edges / pixel;
        return (gaps.X < 0.8f ? 1 : 0) + (gaps.Y < 0.8f ? 1 : 0) + (gaps.Z < 0.8f ? 1 : 0) > 1;
    }

    /// <summary>The speed and the open share, both trilinear between the blocks' centres.</summary>
    [MethodImpl(Hot.Inline)]
    private (float Speed, float Open) Sample(Vector3 at)
    {
        at = Vector3.Clamp(at - new Vector3(0.5f), Vector3.Zero, size - new Vector3(1.001f));
        var (corner, part) = (new Int3((int)at.X, (int)at.Y, (int)at.Z), at - Vector3.Truncate(at));
        float speed = 0,
            open = 0;
        for (int bits = 0; bits < 8; bits++)
        {
            int dx = bits & 1,
                dy = bits >> 1 & 1,
                dz = bits >> 2,
                value =
                    speeds[Math.Min(speeds.Length - 1, ((corner.Z + dz) * shape.Y + corner.Y + dy) * shape.X + corner.X + dx)];
            float weight = (dx == 1 ? part.X : 1 - part.X) * (dy == 1 ? part.Y : 1 - part.Y) * (dz == 1 ? part.Z : 1 - part.Z);
            speed += value < 255 ? weight * value : 0;
            open += value < 255 ? weight : 0;
        }

        return (speed, open);
    }
}
