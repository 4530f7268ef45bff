namespace Porekin.Core.Surface;

/// <summary>The walls as the zeros of a level function that is trilinear between the centres of the image's voxels.</summary>
internal sealed class SmoothSurface : IDisposable
{
    private readonly SparseField levels;
    private readonly float shift;

    /// <summary>Every rank calls this.</summary>
    public SmoothSurface(PoreSpace space, SurfaceSource source, Team team)
    {
        Lattice = new Lattice(space, source.Refine);
        levels = SurfaceFit.Levels(space, Lattice, source.Greys, team);
        shift = source.Shift;
    }

    public Lattice Lattice { get; }

    public long Bytes => levels.Bytes;

    /// <summary>The image's voxels that a box of the solver's lies in, with a rim.</summary>
    public Box Under(Box box, int rim) =>
        Lattice.Around(new Box(ParentOf(box.Start), ParentOf(box.End.Minus(new Int3(1, 1, 1))).Plus(new Int3(1, 1, 1))), rim);

    /// <summary>The image's voxel that one of the solver's is part of. It may lie up to one of them outside the domain.</summary>
    [MethodImpl(Hot.Inline)]
    public Int3 ParentOf(Int3 at)
    {
        var split = Lattice.Split;
        return new Int3((at.X + split.X) / split.X - 1, (at.Y + split.Y) / split.Y - 1, (at.Z + split.Z) / split.Z - 1);
    }

    /// <summary>Whether a box of the solver's voxels is known to be out of every wall's reach.</summary>
    public bool IsUniform(Box box, out bool isPore)
    {
        bool isUniform = levels.IsUniform(Under(box, 2), out float level);
        isPore = level > 0;
        return isUniform;
    }

    /// <summary>Numbers that are positive for the pores in a box of the image's voxels.</summary>
    public void ReadPhases(Box box, Span<float> values) => levels.Read(box, values);

    /// <summary>The levels at the centres of a box of the solver's voxels.</summary>
    [MethodImpl(Hot.Loop)]
    public void Read(Box box, Span<float> values)
    {
        var split = Lattice.Split;
        if (split.Volume == 1)
        {
            ReadImage(box, values);

            return;
        }

        var under = Under(box, 1);
        using var coarse = new Rented<float>((int)under.Size.Volume);
        ReadImage(under, coarse.Span);
        for (int z = box.Start.Z, i = 0; z < box.End.Z; z++)
        {
            for (int y = box.Start.Y; y < box.End.Y; y++)
            {
                for (int x = box.Start.X; x < box.End.X; x++)
                    values[i++] = Interpolate(new Int3(x, y, z), under, coarse.Span);
            }
        }
    }

    public void Dispose() => levels.Dispose();

    /// <summary>The levels at the centres of a box of the image's voxels.</summary>
    private void ReadImage(Box box, Span<float> values)
    {
        levels.Read(box, values);
        for (int i = 0; shift != 0 && i < box.Size.Volume; i++)
            values[i] =
                values[i] > 0
                    ? Math.Max(values[i] + shift, Stencils.Clearance)
                    : Math.Min(values[i] + shift, -Stencils.Clearance);
        Lattice.Extrapolate(box, values);
    }

    [MethodImpl(Hot.Inline)]
    private float Interpolate(Int3 at, Box under, Span<float> coarse)
    {
        var parent = ParentOf(at);
        var (stepX, x) = Towards(0);
        var (stepY, y) = Towards(1);
        var (stepZ, z) = Towards(2);
        int own = under.IndexOf(parent);
        return float.Lerp(Plane(coarse, own), Plane(coarse, own + stepZ), z);

        float Plane(Span<float> f, int i) =>
            float.Lerp(float.Lerp(f[i], f[i + stepX], x), float.Lerp(f[i + stepY], f[i + stepY + stepX], x), y);

        (int Step, float Weight) Towards(int axis)
        {
            int split = Lattice.Split[axis],
                offset = 2 * (at[axis] - parent[axis] * split) + 1 - split;
            return (Math.Sign(offset) * under.Stride(axis), Math.Abs(offset) / (2f * split));
        }
    }
}
