using System.Runtime.Intrinsics;

namespace Porekin.Core.Surface;

/// <summary>Makes a voxel's shape from its sections, within what the voxels around it allow.</summary>
internal static class CellCutter
{
    /// <summary>Openings and blockages smaller than this are dropped, which spares cells that would carry nothing.</summary>
    private const float Negligible = 0.005f;

    /// <summary><paramref name="permitted"/> has a bit for each face that may be open, and <paramref name="kept"/> for each that must. False if none is.</summary>
    [MethodImpl(Hot.Loop)]
    public static bool Cut(
        ReadOnlySpan<float> levels,
        int at,
        Int3 strides,
        in CellSections sections,
        float narrowest,
        int permitted,
        int kept,
        out CellShape shape
    )
    {
        int dimensions = strides.Z == 0 ? 2 : 3;
        shape = new CellShape { IsPore = levels[at] > 0 };
        bool isOpen = false;
        for (int face = 0; face < 2 * dimensions; face++)
        {
            int axis = Faces.Axis(face);
            float aperture = (permitted >> face & 1) == 0 ? 0 : sections[axis, 1 + Faces.Sign(face)];
            bool hasGasAtCentre = (permitted >> face & 1) != 0 && levels[at + Faces.Sign(face) * strides[axis]] > 0,
                isInGas = hasGasAtCentre || ((permitted & kept) >> face & 1) != 0;
            shape.Passages |= (byte)((hasGasAtCentre ? 1 : 0) << face);
            aperture =
                aperture > 1 - Negligible ? 1
                : isInGas ? float.MaxNative(aperture, narrowest)
                : aperture < Negligible ? 0
                : aperture;
            shape.SetAperture(face, aperture);
            isOpen |= aperture > 0;
        }

        if (!isOpen)
            return false;
        shape.Volume = sections.Volume;
        float net = shape.NetArea;
        for (int axis = 0; axis < dimensions; axis++)
        {
            float low = shape.Aperture(Faces.Of(axis, false)),
                high = shape.Aperture(Faces.Of(axis, true)),
                middle = sections[axis, 1],
                bulge = middle - float.ClampNative(middle, float.MinNative(low, high), float.MaxNative(low, high));

            // A slight bulge in a wall adds area only to second order.
            shape.SetFacingArea(axis, (MathF.Sqrt(net * net + 4 * bulge * bulge) - net) / 2);
        }

        return true;
    }

    /// <summary>Whether all of a voxel's nodes are in the gas. It reads one level beyond the last.</summary>
    [MethodImpl(Hot.Inline)]
    public static bool IsAllGas(ReadOnlySpan<float> levels, int at, Int3 strides)
    {
        var least = Vector128.Create(float.PositiveInfinity);
        for (int page = at - strides.Z, z = strides.Z == 0 ? 2 : 0; z < 3; z++, page += strides.Z)
        {
            for (int row = page - strides.Y; row <= page + strides.Y; row += strides.Y)
                least = Vector128.MinNative(least, Vector128.Create(levels[(row - 1)..]));
        }

        return (Vector128.GreaterThan(least, Vector128<float>.Zero).ExtractMostSignificantBits() & 7) == 7;
    }
}
