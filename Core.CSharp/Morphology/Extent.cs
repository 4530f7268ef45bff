namespace Porekin.Core.Morphology;

/// <summary>An image's voxels as lengths, and how it goes on beyond its faces. An axis that is one voxel long is drawn out without end.</summary>
internal sealed class Extent
{
    private readonly bool[] isPeriodic;

    /// <summary>Faces that are not periodic in <paramref name="frame"/> are mirrors, and so are padded ends.</summary>
    public Extent(PoreImage image, Frame frame)
    {
        Shape = image.Shape;
        Edges = new Vector3(1, (float)image.VoxelShape.Y, (float)image.VoxelShape.Z);
        Axes = [.. Enumerable.Range(0, 3).Where(axis => Shape[axis] > 1)];
        (Finest, Coarsest) = (Axes.Min(axis => Edges[axis]), Axes.Max(axis => Edges[axis]));
        isPeriodic = new bool[3];
        for (int axis = 0; axis < 3; axis++)
            isPeriodic[frame.Axes[axis]] = axis == Frame.FlowAxis ? frame.Ends == Ends.Periodic : frame.IsPeriodic(axis);
    }

    public Int3 Shape { get; }

    public Vector3 Edges { get; }

    /// <summary>Those along which there is more than one voxel.</summary>
    public int[] Axes { get; }

    public float Finest { get; }

    public float Coarsest { get; }

    /// <summary>Diameters are kept as whole numbers of this length.</summary>
    public float Quantum => Math.Max(Finest, Coarsest / 16) / 16;

    /// <summary>The offsets of the image and of its periodic copies on every side.</summary>
    public IEnumerable<Int3> Copies =>
        new Box(Int3.From(axis => IsPeriodic(axis) ? -1 : 0), Int3.From(axis => IsPeriodic(axis) ? 2 : 1))
            .Voxels()
            .Select(copy => copy.Times(Shape));

    public bool IsPeriodic(int axis) => isPeriodic[axis] && Shape[axis] > 1;

    /// <summary>A box with all that is within a length of it. What a mirror shows is never nearer than the thing itself, and is left out.</summary>
    public Box Around(Box box, float length)
    {
        int Rim(int axis) => (int)Math.Min(length / Edges[axis] + 2, Shape[axis]);
        return new Box(
            Int3.From(axis => IsPeriodic(axis) ? box.Start[axis] - Rim(axis) : Math.Max(0, box.Start[axis] - Rim(axis))),
            Int3.From(axis => IsPeriodic(axis) ? box.End[axis] + Rim(axis) : Math.Min(Shape[axis], box.End[axis] + Rim(axis)))
        );
    }

    /// <summary>Cuts a box across the last of its axes, into parts of so many layers.</summary>
    public Box[] Slabs(Box box, int layers)
    {
        int last = Axes[^1];
        return
        [
            .. Enumerable
                .Range(0, box.IsEmpty ? 0 : (box.Size[last] - 1) / layers + 1)
                .Select(slab => box.Start[last] + slab * layers)
                .Select(start => box.With(last, start, Math.Min(start + layers, box.End[last]))),
        ];
    }
}
