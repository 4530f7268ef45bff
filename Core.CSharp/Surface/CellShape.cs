using System.Runtime.Intrinsics;

namespace Porekin.Core.Surface;

/// <summary>
/// What the sweep knows of a voxel that a wall cuts. All are shares of a whole face or a whole voxel, kept as multiples of
/// <see cref="Unit"/>. Those of the three axes follow one another, so that a vector loads them together.
/// </summary>
internal struct CellShape
{
    public const float Unit = 1f / (1 << 15);

    /// <summary>Where the shares are: the volume, the low faces, the high faces and the facing areas.</summary>
    public const int OfVolume = 0,
        OfLowFaces = 1,
        OfHighFaces = 4,
        OfFacing = 7;

    private Shares shares;

    /// <summary>Whether the centre is in a pore.</summary>
    public bool IsPore;

    /// <summary>A bit for each face that has its centre in the gas, or that the pores are joined through. The rest are slivers.</summary>
    public byte Passages;

    /// <summary>The open share φ of the volume.</summary>
    public float Volume
    {
        [MethodImpl(Hot.Inline)]
        readonly get => Unit * shares[OfVolume];
        [MethodImpl(Hot.Inline)]
        set => shares[OfVolume] = Rounded(value);
    }

    public readonly float NetArea
    {
        [MethodImpl(Hot.Inline)]
        get => MathF.Sqrt(Normal(0) * Normal(0) + Normal(1) * Normal(1) + Normal(2) * Normal(2));
    }

    /// <summary>Over the volume of the whole voxel.</summary>
    [MethodImpl(Hot.Inline)]
    public readonly float WallArea(Spacing spacing)
    {
        var rates = new Vector3(1, spacing.Rate(1), spacing.Rate(2));
        return (rates * new Vector3(Normal(0), Normal(1), Normal(2))).Length()
            + 2 * (FacingArea(0) + rates.Y * FacingArea(1) + rates.Z * FacingArea(2));
    }

    /// <summary>A face's open share A.</summary>
    [MethodImpl(Hot.Inline)]
    public readonly float Aperture(int face) => Unit * shares[PlaceOf(face)];

    /// <summary>Those of the three high faces or the three low ones, after a lane that means nothing.</summary>
    [MethodImpl(Hot.Inline)]
    public readonly Vector128<float> Apertures(bool high)
    {
        ulong four = Unsafe.ReadUnaligned<ulong>(
            in Unsafe.As<ushort, byte>(ref Unsafe.AsRef(in shares[(high ? OfHighFaces : OfLowFaces) - 1]))
        );
        return Unit * Vector128.ConvertToSingle(Vector128.WidenLower(Vector128.CreateScalarUnsafe(four).AsUInt16()).AsInt32());
    }

    /// <summary>The area of walls that face each other along an axis, inside the cell. They cancel in the vector area.</summary>
    [MethodImpl(Hot.Inline)]
    public readonly float FacingArea(int axis) => Unit * shares[OfFacing + axis];

    [MethodImpl(Hot.Inline)]
    public void SetAperture(int face, float share) => shares[PlaceOf(face)] = Rounded(share);

    [MethodImpl(Hot.Inline)]
    public void SetFacingArea(int axis, float share) => shares[OfFacing + axis] = Rounded(share);

    /// <summary>The wall's vector area, pointing into the gas. It is whatever closes the cell, so uniform gas stays uniform.</summary>
    [MethodImpl(Hot.Inline)]
    public readonly float Normal(int axis) => Unit * (shares[OfHighFaces + axis] - shares[OfLowFaces + axis]);

    [MethodImpl(Hot.Inline)]
    private static int PlaceOf(int face) => OfLowFaces + Faces.Axis(face) + (face & 1) * (OfHighFaces - OfLowFaces);

    [MethodImpl(Hot.Inline)]
    private static ushort Rounded(float share) => (ushort)float.ConvertToIntegerNative<int>(share / Unit + 0.5f);

    [InlineArray(OfFacing + 3)]
    private struct Shares
    {
        private ushort first;
    }
}
