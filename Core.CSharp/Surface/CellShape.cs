namespace Porekin.Core.Surface;

/// <summary>What the sweep knows of a voxel that a wall cuts. All are shares of a whole face or a whole voxel.</summary>
internal unsafe struct CellShape
{
    /// <summary>By face, the open share A.</summary>
    public fixed float Apertures[Faces.Count];

    /// <summary>By axis, the area of walls that face each other inside the cell. They cancel in the vector area.</summary>
    public fixed float Facing[3];

    /// <summary>The open share φ of the volume.</summary>
    public float Volume;

    /// <summary>Whether the centre is in a pore.</summary>
    public bool IsPore;

    /// <summary>A bit for each face that has its centre in the gas, or that the pores are joined through. The rest are slivers.</summary>
    public byte Passages;

    public readonly float NetArea => MathF.Sqrt(Normal(0) * Normal(0) + Normal(1) * Normal(1) + Normal(2) * Normal(2));

    /// <summary>Over the volume of the whole voxel.</summary>
    [MethodImpl(Hot.Inline)]
    public readonly float WallArea(Spacing spacing)
    {
        var rates = new Vector3(1, spacing.Rate(1), spacing.Rate(2));
        return (rates * new Vector3(Normal(0), Normal(1), Normal(2))).Length()
            + 2 * (Facing[0] + rates.Y * Facing[1] + rates.Z * Facing[2]);
    }

    public readonly float Aperture(int face) => Apertures[face];

    public readonly float FacingArea(int axis) => Facing[axis];

    public void SetAperture(int face, float share) => Apertures[face] = share;

    public void SetFacingArea(int axis, float share) => Facing[axis] = share;

    /// <summary>The wall's vector area, pointing into the gas. It is whatever closes the cell, so uniform gas stays uniform.</summary>
    [MethodImpl(Hot.Inline)]
    public readonly float Normal(int axis) => Apertures[Faces.Of(axis, true)] - Apertures[Faces.Of(axis, false)];
}
