namespace Porekin.Core.Geometry;

/// <summary>
/// The solver's axes: x is the flow, padding included, and an axis that is one voxel thick comes last and is not swept.
/// </summary>
internal sealed class Frame
{
    public const int PaperPadding = 4;
    public const int FlowAxis = 0;

    public Frame(
        Int3 shape,
        Axis flow,
        Ends ends,
        int padding = PaperPadding,
        Sides sides = Sides.Mirror,
        VoxelShape? voxel = null
    )
    {
        int along = (int)flow;
        if (flow == Axis.Z && shape.Z == 1)
            throw new InputException(
                new Advice(
                    $"The image is 2D, so nothing flows along z. Use {SettingName.Along("x")} or {SettingName.Along("y")}."
                )
            );
        int first = along == 0 ? 1 : 0,
            second = along == 2 ? 1 : 2;
        Axes = shape[first] == 1 && shape[second] > 1 ? new Int3(along, second, first) : new Int3(along, first, second);
        Ends = ends;
        Padding = ends == Ends.Pad ? padding : 0;
        Length = shape[along];
        Size = new Int3(Length + 2 * Padding, shape[Axes.Y], shape[Axes.Z]);
        Sides = sides;
        var edges = voxel ?? VoxelShape.Cube;
        if (!edges.IsPossible)
            throw new InputException(
                new Advice(
                    $"A voxel cannot have edges of {edges}. Give {SettingName.VoxelSize} with sizes within a factor of {VoxelShape.MostElongated} of each other."
                )
            );
        Unit = edges[along];
        double Across(int axis) => Size[axis] == 1 ? 1 : edges[Axes[axis]] / Unit;
        Spacing = new Spacing(Across(1), Across(2));
    }

    /// <summary>The image's axis behind each of the solver's.</summary>
    public Int3 Axes { get; }

    public Int3 Size { get; }

    /// <summary>The image's own length along the flow.</summary>
    public int Length { get; }

    public int Padding { get; }

    public Ends Ends { get; }

    public Sides Sides { get; }

    public Spacing Spacing { get; }

    /// <summary>The solver's unit of length, in a voxel's edges along the image's x.</summary>
    public double Unit { get; }

    /// <summary>Whether the image is one cell of a periodic medium. Only then is a mean flow across the drive the medium's own.</summary>
    public bool IsCell => Ends == Ends.Periodic && Sides == Sides.Periodic;

    public Box Bounds => new(default, Size);

    public int Dimensions => Size.Z == 1 ? 2 : 3;

    /// <summary>The voxels that come from the image.</summary>
    public Box Sample => Bounds.With(0, Padding, Padding + Length);

    /// <summary>Whether the domain repeats along an axis. If not, it goes on as its mirror image.</summary>
    public bool IsPeriodic(int axis) => axis == FlowAxis ? Ends != Ends.Mirror : Sides == Sides.Periodic && Size[axis] > 1;

    /// <summary>A value for each axis of a cell, and zero for one that is flat. Null if the image is no cell.</summary>
    public double[]? InCell(Func<int, double> along) =>
        IsCell ? [.. Enumerable.Range(0, 3).Select(axis => IsPeriodic(axis) ? along(axis) : 0)] : null;

    /// <summary>Whether a voxel touches one of the domain's faces.</summary>
    [MethodImpl(Hot.Inline)]
    public bool IsOutermost(Int3 at, int face) => at[Faces.Axis(face)] == (Faces.IsHigh(face) ? Size[Faces.Axis(face)] - 1 : 0);

    [MethodImpl(Hot.Inline)]
    public bool IsMirrored(Int3 at, int face) => IsOutermost(at, face) && !IsPeriodic(Faces.Axis(face));

    public Int3 ToImageAxes(Int3 v) => default(Int3).With(Axes.X, v.X).With(Axes.Y, v.Y).With(Axes.Z, v.Z);

    public Int3 ToImage(Int3 at) => ToImageAxes(at with { X = at.X - Padding });

    public Box ToImage(Box box) => new(ToImage(box.Start), ToImage(box.End));

    public Int3 FromImage(Int3 at) => new(at[Axes.X] + Padding, at[Axes.Y], at[Axes.Z]);
}
