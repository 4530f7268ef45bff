namespace Porekin.Core.Surface;

/// <summary>A surface through the image's voxels. Its level is trilinear between their centres, and has their signs.</summary>
internal sealed class VoxelSurface : SmoothSurface
{
    private readonly PoreSpace space;
    private readonly SurfaceSource source;
    private readonly float shift;
    private SparseField? fitted;

    public VoxelSurface(PoreSpace space, SurfaceSource source, Team team)
        : base(new Lattice(space, source.Refine), source)
    {
        (this.space, this.source, shift) = (space, source, source.Shift);
        Restore(team);
    }

    public override float NarrowestThroat => 0.05f;

    private SparseField Levels => fitted ?? throw new InvalidOperationException("The surface has been released.");

    public override bool IsUniform(Box box, out bool isPore)
    {
        bool isUniform = Levels.IsUniform(Under(box, 2), out float level);
        isPore = level > 0;
        return isUniform;
    }

    public override void ReadPhases(Box box, Span<float> values) => Levels.Read(box, values);

    /// <summary>Halves the spacing along x, then y, then z, so that both tiles at a face get the same bits.</summary>
    [MethodImpl(Hot.Loop)]
    public override void ReadNodes(Box box, Span<float> nodes)
    {
        var block = Lattice.Around(box, 1);
        var (size, count) = (block.Size, NodesOf(box).Size);
        using var centres = new Rented<float>((int)size.Volume);
        using var rows = new Rented<float>(count.X * size.Y * size.Z);
        using var pages = new Rented<float>(count.X * count.Y * size.Z);
        ReadCentres(block, centres.Span);
        for (int row = 0; row < size.Y * size.Z; row++)
        {
            Span<float> from = centres.Span.Slice(row * size.X, size.X),
                to = rows.Span.Slice(row * count.X, count.X);
            for (int i = 0; i < to.Length; i++)
                to[i] = (from[(i + 1) / 2] + from[i / 2 + 1]) / 2;
        }

        int area = count.X * count.Y;
        for (int z = 0; z < size.Z; z++)
            Halve(rows.Span[(z * count.X * size.Y)..], count.X, (size.Z == 1 ? nodes : pages.Span).Slice(z * area, area));
        if (size.Z > 1)
            Halve(pages.Span, area, nodes[..(area * count.Z)]);
    }

    public override void Release()
    {
        fitted?.Dispose();
        fitted = null;
    }

    public override void Restore(Team team) => fitted ??= SurfaceFit.Levels(space, Lattice, source, team);

    public override void Dispose() => Release();

    /// <summary>From layers of centres, the layers of nodes between the first and the last.</summary>
    [MethodImpl(Hot.Loop)]
    private static void Halve(ReadOnlySpan<float> centres, int layer, Span<float> nodes)
    {
        for (int i = 0; i * layer < nodes.Length; i++)
        {
            centres.Slice((i + 1) / 2 * layer, layer).CopyTo(nodes[(i * layer)..]);
            if (int.IsEvenInteger(i))
                Blas1.Blend(nodes.Slice(i * layer, layer), 0.5f, centres.Slice((i / 2 + 1) * layer, layer), 0.5f);
        }
    }

    /// <summary>The levels at the centres of a box of the solver's voxels.</summary>
    [MethodImpl(Hot.Loop)]
    private void ReadCentres(Box box, Span<float> values)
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

    /// <summary>The levels at the centres of a box of the image's voxels.</summary>
    private void ReadImage(Box box, Span<float> values)
    {
        Levels.Read(box, values);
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
