namespace Porekin.Core.Sweep;

/// <summary>
/// What a line carries: h for each velocity, less a common level, times a weight that the scheme chooses. The level
/// follows the density, so the sweep adds up small differences and single precision keeps the flow beside the pressure.
/// </summary>
internal readonly unsafe struct Line<T>(T* values, LineHead<T>* head)
    where T : unmanaged
{
    /// <summary>Each voxel changes them in place.</summary>
    public readonly T* Values = values;

    public readonly LineHead<T>* Head = head;
}

/// <summary>The lines of the tile that a thread is sweeping.</summary>
internal readonly unsafe struct LineTable<T>(T* values, LineHead<T>* heads)
    where T : unmanaged
{
    /// <summary>Each has <paramref name="length"/> values.</summary>
    [MethodImpl(Hot.Inline)]
    public Line<T> At(nint line, int length) => new(values + line * length, heads + line);
}

internal struct LineHead<T>(T level, T age)
{
    public T Level = level;

    /// <summary>Voxels passed since a wall; one less since the surface of the domain. Kept only by schemes that use it.</summary>
    public T Age = age;
}

/// <summary>What is the same for every voxel while one chunk of one octant's velocities is swept.</summary>
internal unsafe struct Pass<T>
    where T : unmanaged
{
    public const int CoefficientCount = 5,
        ConstantCount = 8;

    /// <summary>For each vector of velocities in turn, one vector of each of the scheme's coefficients.</summary>
    public T* Coefficients;

    /// <summary>The same for cut cells: a line's weight m, the crossing rate along each axis, and w / ((1+θ) m).</summary>
    public T* CutCoefficients;

    /// <summary>
    /// By moment: 1 for the density, then the signed distance from voxel to voxel along each axis. A scheme works with
    /// crossing rates |v|/Δ, and these turn them back into velocities.
    /// </summary>
    public T* Strides;

    /// <summary>Room for a vector of each of the scheme's constants, where they take no registers.</summary>
    public T* Constants;

    /// <summary>How far the imposed density falls from one voxel to the next along the way in x.</summary>
    public T Drop;

    public T Theta;
    public T CollisionFrequency;

    /// <summary>The factor of u·v in νS.</summary>
    public T Forcing;
}

/// <summary>A value for each moment, such as a voxel's new ones while they are still spread over the lanes.</summary>
internal struct Moments<V>
{
    public V Mass,
        FlowX,
        FlowY,
        FlowZ;
}

/// <summary>
/// A spatial scheme: the arithmetic of one voxel, which knows nothing of walls, threads or ranks. It is a struct so that
/// the JIT keeps its fields in registers.
/// </summary>
internal unsafe interface IScheme<T, V>
    where T : unmanaged, IFloatingPointIeee754<T>
    where V : unmanaged, ILanes<V, T>
{
    /// <summary>How many upstream values a line remembers for each velocity.</summary>
    static abstract int Memory { get; }

    /// <summary>From a voxel's centre to a wall beside it.</summary>
    static abstract double WallGap { get; }

    /// <summary>From an outermost voxel's centre to the surface of the domain.</summary>
    static abstract double SurfaceGap { get; }

    /// <summary>One velocity's coefficients, from its crossing rate along each axis. The first is the weight of its values on a line.</summary>
    static abstract double[] Coefficients(double[] rates, double weight, StateLayout layout);

    /// <summary>Turns what a line carries past its last voxel into what reaches the wall.</summary>
    static abstract void Extrapolate(Line<T> line);

    /// <summary>Once for each job.</summary>
    static abstract void SetConstants(in Pass<T> pass);

    /// <summary>Before each run of voxels.</summary>
    void Prepare(in Pass<T> pass);

    /// <summary>Takes up the lines through a voxel whose moments are <paramref name="cell"/>.</summary>
    void Enter(Line<T> alongX, Line<T> alongY, Line<T> alongZ, T* cell);

    /// <summary>Moves the chunk's velocities through that voxel, and adds to its sums.</summary>
    void Advance(ref Moments<V> sums);
}
