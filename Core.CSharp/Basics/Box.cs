namespace Porekin.Core;

/// <summary>A voxel's position, or a size in voxels. X is the fastest index in a file, Y the rows, Z the pages.</summary>
/// <param name="X">Columns.</param>
/// <param name="Y">Rows.</param>
/// <param name="Z">Pages; a 2D image has one.</param>
public readonly record struct Int3(int X, int Y, int Z)
{
    /// <summary>The number of voxels in a block of this size.</summary>
    public long Volume => (long)X * Y * Z;

    /// <summary>The component along axis 0, 1 or 2.</summary>
    public int this[int axis] =>
        axis == 0 ? X
        : axis == 1 ? Y
        : Z;

    /// <summary>The components joined by ×.</summary>
    public override string ToString() => Invariant($"{X} × {Y} × {Z}");

    internal Int3 With(int axis, int value) => new(axis == 0 ? value : X, axis == 1 ? value : Y, axis == 2 ? value : Z);

    internal Int3 Plus(Int3 other) => new(X + other.X, Y + other.Y, Z + other.Z);

    internal Int3 Minus(Int3 other) => new(X - other.X, Y - other.Y, Z - other.Z);

    internal Int3 Times(Int3 other) => new(X * other.X, Y * other.Y, Z * other.Z);

    internal static Int3 From(Func<int, int> component) => new(component(0), component(1), component(2));
}

/// <summary>A block of voxels.</summary>
/// <param name="Start">The first voxel, zero-based.</param>
/// <param name="End">One past the last voxel on each axis.</param>
public readonly record struct Box(Int3 Start, Int3 End)
{
    /// <summary>The block's size.</summary>
    public Int3 Size => End.Minus(Start);

    internal bool IsEmpty => End.X <= Start.X || End.Y <= Start.Y || End.Z <= Start.Z;

    /// <summary>The block as <c>--crop</c> takes it.</summary>
    public override string ToString() => Invariant($"{Start.X}:{End.X},{Start.Y}:{End.Y},{Start.Z}:{End.Z}");

    internal Box Intersect(Box other) =>
        new(
            new Int3(Math.Max(Start.X, other.Start.X), Math.Max(Start.Y, other.Start.Y), Math.Max(Start.Z, other.Start.Z)),
            new Int3(Math.Min(End.X, other.End.X), Math.Min(End.Y, other.End.Y), Math.Min(End.Z, other.End.Z))
        );

    /// <summary>The smallest block that holds both.</summary>
    internal Box Union(Box other) =>
        new(
            new Int3(Math.Min(Start.X, other.Start.X), Math.Min(Start.Y, other.Start.Y), Math.Min(Start.Z, other.Start.Z)),
            new Int3(Math.Max(End.X, other.End.X), Math.Max(End.Y, other.End.Y), Math.Max(End.Z, other.End.Z))
        );

    internal Box With(int axis, int start, int end) => new(Start.With(axis, start), End.With(axis, end));

    internal Box Shifted(int axis, int by) => With(axis, Start[axis] + by, End[axis] + by);

    /// <summary>The voxels that touch one of the block's faces.</summary>
    internal Box Layer(int face)
    {
        int axis = Faces.Axis(face),
            at = Faces.IsHigh(face) ? End[axis] - 1 : Start[axis];
        return With(axis, at, at + 1);
    }

    /// <summary>A voxel's place among the block's, x fastest.</summary>
    [MethodImpl(Hot.Inline)]
    internal int IndexOf(Int3 at) => ((at.Z - Start.Z) * (End.Y - Start.Y) + at.Y - Start.Y) * (End.X - Start.X) + at.X - Start.X;

    /// <summary>How far <see cref="IndexOf"/> moves with one step along an axis.</summary>
    internal int Stride(int axis) => IndexOf(Start.With(axis, Start[axis] + 1));

    /// <summary>With x fastest.</summary>
    internal IEnumerable<Int3> Voxels()
    {
        for (int z = Start.Z; z < End.Z; z++)
        {
            for (int y = Start.Y; y < End.Y; y++)
            {
                for (int x = Start.X; x < End.X; x++)
                    yield return new Int3(x, y, z);
            }
        }
    }

    /// <summary>The first voxel of each.</summary>
    internal IEnumerable<Int3> Rows() => With(0, Start.X, Start.X + 1).Voxels();

    internal bool Contains(Int3 at) =>
        at.X >= Start.X && at.X < End.X && at.Y >= Start.Y && at.Y < End.Y && at.Z >= Start.Z && at.Z < End.Z;
}
