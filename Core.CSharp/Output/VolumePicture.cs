using System.Runtime.Intrinsics;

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
    private readonly float fast = Math.Max(1, Percentile(speeds));

    /// <summary>For each block, the speeds of the eight from it on, so that one load serves a sample.</summary>
    private readonly ulong[] corners = CornersOf(speeds, shape);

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
            if (open == 0)
                continue;
            float level = Math.Min(1, speed / fast) * (Colours.Length - 1.001f),
                opacity = open * Math.Min(1, haze + 0.012f * level * level * level),
                light = 1 - 0.55f * (along - first) / size.Length();
            seen += clear * opacity * light * Vector3.Lerp(Colours[(int)level], Colours[(int)level + 1], level - (int)level);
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
        var corner = Vector128.ConvertToInt32Native(at.AsVector128());
        ulong eight = corners[(corner[2] * shape.Y + corner[1]) * shape.X + corner[0]];
        if (eight == ulong.MaxValue)
            return default;
        var part = at - Vector3.Truncate(at);
        static Vector256<float> Along(float part, Vector256<int> isHigh) =>
            Vector256.ConditionalSelect(isHigh.AsSingle(), Vector256.Create(part), Vector256.Create(1 - part));
        var values = Vector256.ConvertToSingle(
            Vector256.WidenLower(Vector128.WidenLower(Vector128.CreateScalar(eight).AsByte()).ToVector256Unsafe()).AsInt32()
        );
        var weights =
            Along(part.X, Vector256.Create(0, -1, 0, -1, 0, -1, 0, -1))
                * Along(part.Y, Vector256.Create(0, 0, -1, -1, 0, 0, -1, -1))
                * Along(part.Z, Vector256.Create(0, 0, 0, 0, -1, -1, -1, -1))
            & Vector256.LessThan(values, Vector256.Create(255f));
        return (Vector256.Dot(weights, values), Vector256.Sum(weights));
    }

    [MethodImpl(Hot.Loop)]
    private static ulong[] CornersOf(byte[] speeds, Int3 shape)
    {
        var corners = new ulong[speeds.Length];
        for (int i = 0; i < corners.Length; i++)
        {
            for (int bits = 0; bits < 8; bits++)
            {
                int other = i + ((bits >> 2) * shape.Y + (bits >> 1 & 1)) * shape.X + (bits & 1);
                corners[i] |= (ulong)speeds[Math.Min(speeds.Length - 1, other)] << 8 * bits;
            }
        }

        return corners;
    }

    private static int Percentile(byte[] speeds)
    {
        int above = (speeds.Length - speeds.AsSpan().Count(byte.MaxValue) + 19) / 20,
            speed = byte.MaxValue;
        while (above > 0)
            above -= speeds.AsSpan().Count((byte)--speed);
        return speed;
    }
}
